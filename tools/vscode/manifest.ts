import compiler from '../../package.json' with { type: 'json' };

/** The extension's package.json. It is not a file of that name, which Nx and npm would take for a package. */
export const MANIFEST = {
  name: 'locus',
  displayName: 'Locus',
  description: 'Highlighting and the language server for Locus',
  publisher: 'locus',
  version: compiler.version,
  license: compiler.license,
  engines: { vscode: compiler.devDependencies['@types/vscode'].replace('~', '^') },
  categories: ['Programming Languages'],
  main: './client.cjs',
  activationEvents: ['onLanguage:locus'],
  extensionKind: ['workspace'],
  capabilities: {
    untrustedWorkspaces: {
      supported: 'limited',
      description: "The language server runs the workspace's compiler and plugins, so it waits for your trust.",
      restrictedConfigurations: ['locus.path', 'locus.node'],
    },
  },
  contributes: {
    languages: [{ id: 'locus', aliases: ['Locus'], extensions: ['.locus'], configuration: './language.json' }],
    grammars: [
      {
        language: 'locus',
        scopeName: 'source.locus',
        path: './grammar.json',
        embeddedLanguages: { 'meta.embedded.block.css': 'css' },
      },
    ],
    commands: [{ command: 'locus.restart', category: 'Locus', title: 'Restart the Language Server' }],
    configuration: {
      title: 'Locus',
      properties: {
        'locus.path': {
          type: 'string',
          default: '',
          scope: 'machine-overridable',
          description: 'The path of bin/locus.js. Without it, the nearest installed @locus/nx is used.',
        },
        'locus.node': {
          type: 'string',
          default: 'node',
          scope: 'machine-overridable',
          description: 'The Node.js that runs the language server.',
        },
      },
    },
  },
};
