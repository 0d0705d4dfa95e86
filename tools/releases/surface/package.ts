// What the package offers to Node and to Nx.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NxWorkspace } from '../../testing/nx-workspace.ts';
import { Sandbox, toml } from '../../testing/sandbox.ts';
import type { Installation } from '../installation.ts';
import { setOf, type Facts } from './facts.ts';

interface Manifest {
  name: string;
  bin: Record<string, string>;
  exports: Record<string, string | { types?: string }>;
  executors: string;
  generators: string;
}

interface Schema {
  type?: string | string[];
  anyOf?: Schema[];
  enum?: string[];
  default?: unknown;
  $default?: unknown;
  properties?: Record<string, Schema>;
  required?: string[];
}

type Collection = Record<string, Record<string, { schema: string; aliases?: string[]; batchImplementation?: string }>>;

function readJson<Shape>(packageRoot: string, file: string): Shape {
  return JSON.parse(readFileSync(join(packageRoot, file), 'utf8')) as Shape;
}

export function exportsOf(packageRoot: string): { specifier: string; types: string | undefined }[] {
  const { name, exports } = readJson<Manifest>(packageRoot, 'package.json');
  return Object.entries(exports).map(([subpath, target]) => ({
    specifier: name + subpath.slice(1),
    types: typeof target === 'string' ? undefined : target.types,
  }));
}

const LOAD_EXPORTS = `
  import { existsSync } from 'node:fs';
  import { createRequire } from 'node:module';
  const require = createRequire(import.meta.url);
  const facts = {};
  for (const specifier of process.argv.slice(2)) {
    const file = require.resolve(specifier);
    if (!/\\.[cm]?js$/.test(file)) {
      facts[specifier] = existsSync(file);
      continue;
    }
    const members = Object.entries(await import(specifier)).filter(([name]) => name !== 'module.exports');
    facts[specifier] = Object.fromEntries(members.map(([name, value]) => [name, typeof value]));
  }
  console.log(JSON.stringify(facts));`;

/** Loads each module as a user's program would. */
export function describeExports(installation: Installation): Facts {
  const { packageRoot } = installation;
  const sandbox = installation.linkInto(new Sandbox({ 'load.mjs': LOAD_EXPORTS }));
  const { stdout } = sandbox.must(process.execPath, [
    'load.mjs',
    ...exportsOf(packageRoot).map(({ specifier }) => specifier),
  ]);
  return {
    ...(JSON.parse(stdout) as Facts),
    bin: setOf(Object.keys(readJson<Manifest>(packageRoot, 'package.json').bin)),
  };
}

function describeOptions({ properties = {}, required = [] }: Schema): Facts {
  const options = Object.entries(properties).map(([name, option]): [string, Facts] => [
    name,
    {
      types: setOf([option, ...(option.anyOf ?? [])].flatMap(({ type }) => type ?? [])),
      values: option.enum ? setOf(option.enum) : 'any',
      default: option.default ?? option.$default,
    },
  ]);
  return { options: Object.fromEntries(options), required };
}

export function describeCollection({ packageRoot }: Installation, kind: 'executors' | 'generators'): Facts {
  const entries = readJson<Collection>(packageRoot, readJson<Manifest>(packageRoot, 'package.json')[kind])[kind] ?? {};
  return Object.fromEntries(
    Object.entries(entries).map(([name, { schema, aliases, batchImplementation }]) => [
      name,
      {
        aliases: aliases && setOf(aliases),
        batches: batchImplementation && true,
        ...describeOptions(readJson(packageRoot, schema)),
      },
    ]),
  );
}

interface Project {
  projectType: string;
  targets: Record<string, Facts & { outputs?: string[]; dependsOn?: string[] }>;
}

/** The targets that Nx infers, without their inputs, which are the plugin's own business. */
export function describeTargets(installation: Installation): Facts {
  const workspace = installation.linkInto(
    new NxWorkspace({
      'apps/shop/Locus.toml': toml('app', 'shop'),
      'libs/models/Locus.toml': toml('library', 'models'),
    }),
  );
  const describeProject = (project: string): Facts => {
    const { projectType, targets } = workspace.json(`show project ${project}`) as Project;
    const described = Object.entries(targets).map(
      ([name, { executor, cache, continuous, options, outputs = [], dependsOn = [] }]): [string, Facts] => [
        name,
        { executor, cache, continuous, options, outputs: setOf(outputs), dependsOn: setOf(dependsOn) },
      ],
    );
    return { projectType, targets: Object.fromEntries(described) };
  };
  return { app: describeProject('shop'), library: describeProject('models') };
}
