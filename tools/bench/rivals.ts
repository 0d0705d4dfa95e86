// What the benchmarks compare with: the same work without the compiler, or without its Nx plugin.
import { LOCUS, type Files, type Sandbox } from '../testing/sandbox.ts';
import { librariesOf, range, type Shape } from './workload.ts';

/** A batch executor that compiles nothing. It writes each task's outputs, which it takes ready-made from a file. */
const FLOOR_EXECUTOR = `const fs = require('node:fs'), path = require('node:path');
exports.batch = async function* (graph, options, _overrides, { root }) {
  for (const [id, task] of Object.entries(graph.tasks)) {
    const folder = options[id].outputPath;
    const files = folder ? JSON.parse(fs.readFileSync(path.join(root, '../ready', task.target.project), 'utf8')) : {};
    for (const inner of new Set(Object.keys(files).map(path.dirname))) fs.mkdirSync(path.join(root, folder, inner), { recursive: true });
    for (const [file, text] of Object.entries(files)) fs.writeFileSync(path.join(root, folder, file), text, 'latin1');
    yield { task: id, result: { success: true, terminalOutput: 'Done.\\n' } };
  }
};`;

/** Reads each source and writes each output, one after the other. The outputs come ready-made, from two files. */
const FLOOR_SCRIPT = `const fs = require('node:fs'), path = require('node:path');
for (const name of fs.readdirSync('src')) fs.readFileSync('src/' + name);
const sizes = require('./sizes.json'), bytes = fs.readFileSync(__dirname + '/outputs');
for (const folder of new Set(sizes.map(([file]) => path.dirname(file)))) fs.mkdirSync('generated/' + folder, { recursive: true });
let at = 0;
for (const [file, size] of sizes) fs.writeFileSync('generated/' + file, bytes.subarray(at, (at += size)));`;

/** Builds the project once, and gives the path of a script that does only the reading and writing of that. */
export function floorScript(sandbox: Sandbox, project: string): string {
  sandbox.build(`--src ${project}`);
  const outputs = Object.entries(sandbox.snapshot(`${project}/generated`));
  sandbox.write({
    'floor/index.cjs': FLOOR_SCRIPT,
    'floor/sizes.json': JSON.stringify(outputs.map(([file, text]) => [file, text.length])),
    'floor/outputs': Buffer.from(outputs.map(([, text]) => text).join(''), 'latin1'),
  });
  return sandbox.path('floor/index.cjs');
}

function plainProjects(shape: Shape, targetOf: (root: string) => object): Files {
  const files: Files = { 'nx.json': { analytics: false } };
  const target = { cache: true, inputs: ['default', '^default'], outputs: [] };
  for (const n of range(shape.libraries))
    files[`libs/lib${n}/project.json`] = {
      name: `lib${n}`,
      targets: { 'locus-build': { ...target, ...targetOf(`libs/lib${n}`) } },
    };
  for (const n of range(shape.apps)) {
    const own = { ...target, ...targetOf(`apps/app${n}`), outputs: ['{projectRoot}/generated'] };
    files[`apps/app${n}/project.json`] = {
      name: `app${n}`,
      implicitDependencies: librariesOf(n, shape),
      targets: { 'locus-build': own },
    };
  }
  return files;
}

export function floorFiles(shape: Shape): Files {
  const executor = {
    schema: './schema.json',
    implementation: './index.js#batch',
    batchImplementation: './index.js#batch',
    preferBatch: true,
  };
  return {
    ...plainProjects(shape, (root) => ({
      executor: 'floor:build',
      options: root.startsWith('apps') ? { outputPath: `${root}/generated` } : {},
    })),
    'node_modules/floor/package.json': { name: 'floor', version: '1.0.0', executors: './executors.json' },
    'node_modules/floor/executors.json': { executors: { build: executor } },
    'node_modules/floor/schema.json': { version: 2, type: 'object', properties: {} },
    'node_modules/floor/index.js': FLOOR_EXECUTOR,
  };
}

export function runCommandsFiles(shape: Shape): Files {
  return plainProjects(shape, (root) => ({ command: `node "${LOCUS}" build --src ${root}` }));
}
