import manifest from '../../package.json' with { type: 'json' };
import { OWN_PACKAGE } from '../compiler/base/index.ts';
import type { Files } from './names.ts';
import { BUILD_SCRIPT } from './plugin-build-script.ts';

// What makes a plugin's project an npm package.

export const BUILD_COMMAND = 'node build.mjs';

/** TypeScript 7 has no API for JavaScript. The build script uses that API, and so does Nx once the package is installed. */
export const TYPESCRIPT_PACKAGES = { '@types/node': manifest.devDependencies['@types/node'], typescript: '^6.0.3' };

export const UNTRACKED = ['dist/', 'node_modules/', '*.tgz'];

export const BUILD_TARGET = {
  command: BUILD_COMMAND,
  options: { cwd: '{projectRoot}' },
  dependsOn: ['^build'],
  cache: true,
  inputs: [
    '{projectRoot}/src/**/*',
    '{projectRoot}/{build.mjs,package.json,tsconfig*.json}',
    '{workspaceRoot}/tsconfig*.json',
    // This covers the packages that package.json lists, so the rest of the lockfile can stay out of the key.
    '^default',
    { externalDependencies: [] },
  ],
  outputs: ['{projectRoot}/dist'],
};

/** The fields that say where the package's code is. */
export const ENTRY_FIELDS = {
  main: './dist/index.js',
  types: './dist/index.d.ts',
  exports: {
    '.': { types: './dist/index.d.ts', default: './dist/index.js' },
    './package.json': './package.json',
  },
};

export function packageManifest(name: string): Record<string, unknown> {
  return {
    name,
    version: '0.1.0',
    description: 'A plugin for the Locus compiler',
    keywords: ['locus-plugin'],
    type: 'module',
    ...ENTRY_FIELDS,
    files: ['dist'],
    scripts: { prepack: BUILD_COMMAND },
    peerDependencies: { [OWN_PACKAGE]: `>=${manifest.version}` },
    // The compiler that loads the plugin is installed already. A required peer would let npm fetch a second one.
    peerDependenciesMeta: { [OWN_PACKAGE]: { optional: true } },
    devDependencies: TYPESCRIPT_PACKAGES,
  };
}

export const BUILD_FILES: Files = {
  'build.mjs': BUILD_SCRIPT,
  'tsconfig.build.json': `{
  "extends": "./tsconfig.json",
  "compilerOptions": {
    "module": "nodenext",
    "moduleResolution": "nodenext",
    "types": ["node"],
    "allowJs": true,
    "rewriteRelativeImportExtensions": true,
    "importHelpers": false,
    "composite": false,
    "sourceMap": false,
    "declarationMap": false,
    "noEmit": false,
    "emitDeclarationOnly": false,
    "declaration": true,
    "rootDir": "src",
    "outDir": "dist"
  },
  "include": ["src/**/*.ts", "src/**/*.mts", "src/**/*.cts"],
  "exclude": ["src/**/*.test.*", "src/**/*.spec.*"]
}
`,
};
