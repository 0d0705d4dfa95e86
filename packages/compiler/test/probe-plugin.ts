// An app whose one plugin writes the value of an expression, for tests of what plugin code can load.
import { Sandbox, entity, toml, type Files, type Variables } from '../../../tools/testing/sandbox.ts';

export interface Probe {
  /** It may use `await` and `ctx`. */
  value: string;
  /** The top of the plugin's file. */
  head?: string;
  /** The plugin's file in `app`. */
  file?: string;
  files?: Files;
}

export function probeApp({ value, head = '', file = 'p.js', files = {} }: Probe): Sandbox {
  const exporting = /\.c[jt]s$/.test(file) ? 'module.exports =' : 'export default';
  return new Sandbox({
    'nx.json': {},
    'app/Locus.toml': toml('app', 'app'),
    'app/a.locus': entity('A'),
    'app/locus.plugins.json': [`./${file}`],
    [`app/${file}`]: `${head}
${exporting} { name: 'probe', async onAfterGenerate(_, ctx) { ctx.writeArtifact('v.txt', String(${value})); } };`,
    ...files,
  });
}

export function builtValue(sandbox: Sandbox, env?: Variables): string {
  sandbox.build('--src app', env);
  return sandbox.read('app/generated/v.txt');
}

/** The files of a package in the workspace's node_modules. */
export function installed(name: string, manifest: object, files: Record<string, string>): Files {
  return {
    [`node_modules/${name}/package.json`]: { name, version: '1.0.0', ...manifest },
    ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
  };
}
