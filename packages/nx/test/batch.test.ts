import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../../../tools/bench/workload.ts';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../../../tools/testing/sandbox.ts';

/** Keeps state in its module, in a package and in a global, and changes the library's AST. */
const MESSY = `import counter from 'counter';
let builds = 0;
export default { name: 'messy',
  onFileParsed(path, ast) { for (const { entities } of ast.databases) entities[0].fields[0].name += 'X'; },
  buildStart(ctx) { console.log('pid', process.pid); ctx.writeArtifact('state.txt', [++builds, counter.next(), globalThis.seen = (globalThis.seen ?? 0) + 1].join()); },
};`;

function workspaceOf(count, files = {}) {
  const workspace = new NxWorkspace({
    'lib/Locus.toml': toml('library', 'lib'),
    'lib/a.locus': entity('Shared'),
    'messy.js': MESSY,
    'node_modules/counter/package.json': { name: 'counter', version: '1.0.0' },
    'node_modules/counter/index.js': 'let count = 0; exports.next = () => ++count;',
  });
  for (const n of range(count)) {
    workspace.write({
      [`app${n}/Locus.toml`]: toml('app', `app${n}`),
      [`app${n}/a.locus`]: `import "lib" ${entity(`Own${n}`)}`,
    });
    if (n % 2 === 0) workspace.write({ [`app${n}/locus.plugins.json`]: ['../messy.js'] });
  }
  return workspace.write(files);
}

// The larger batch is shared between threads.
for (const count of [4, 18]) {
  test(`${count} apps build in one process, and each as it does alone`, () => {
    const workspace = workspaceOf(count);
    const { output } = succeeded(workspace.nx('run-many -t locus-build --debug --output-style=static'));
    assert.is(new Set(output.match(/^pid \d+/gm)).size, 1);
    assert.match(output, 'parsed 1 of 2 files');
    for (const n of [0, 1, count - 2, count - 1])
      assert.equal(workspace.snapshot(`app${n}/generated`), workspace.cleanBuild(`app${n}`));
  });
}

test('projects whose plugins leave nothing behind share a thread, and each has fresh plugins', () => {
  const workspace = workspaceOf(6, {
    'messy.js': `import { threadId } from 'node:worker_threads';
      let builds = 0;
      export default { name: 'tidy', buildStart(ctx) { process.stdout.write('thread ' + threadId + '\\n'); ctx.writeArtifact('builds.txt', String(++builds)); } };`,
  });
  const { output } = succeeded(workspace.nx('run-many -t locus-build --output-style=static'));
  const threads = output.match(/^thread \d+/gm);
  assert.is(threads.length, 3);
  assert.is(new Set(threads).size, 1);
  for (const n of [0, 2, 4]) assert.is(workspace.read(`app${n}/generated/builds.txt`), '1');
});

test('a plugin that loops, crashes or exits fails its own project only', () => {
  const config = (code) => `export default [{ name: 'bad', async onValidate() { await 0; ${code} } }];`;
  const workspace = workspaceOf(7, {
    'app1/locus.plugins.js': config('for (;;);'),
    'app1/Locus.toml': `${toml('app', 'app1')}[performance]\npluginTimeoutMs = 1500\n`,
    'app3/locus.plugins.js': config("JSON.parse = null; throw new Error('boom');"),
    'app5/locus.plugins.js': config('process.exit(0);'),
  });
  const { status, output } = workspace.nx('run-many -t locus-build');
  assert.is(status, 1);
  for (const words of ['timed out in onValidate', 'boom', 'process.exit(0)']) assert.match(output, words);
  assert.equal(
    range(7).filter((n) => workspace.has(`app${n}/generated/server.ts`)),
    [0, 2, 4, 6],
  );
});

test("each project's plugins see the variables that Nx hashed for it", () => {
  const config =
    "export default { inputs: { env: ['TONE', 'FLAG_*'] }, plugins: [{ name: 'p', buildStart(ctx) { ctx.writeArtifact('tone.txt', process.env.TONE + ctx.env('FLAG_A')); } }] };";
  const workspace = workspaceOf(2, {
    'locus.plugins.js': config,
    '.env': 'TONE=root\nFLAG_A=1',
    'app1/.env': 'TONE=own',
  });
  const tones = () => range(2).map((n) => workspace.read(`app${n}/generated/tone.txt`));
  workspace.rebuilt();
  assert.equal(tones(), ['root1', 'own1']);
  assert.equal(workspace.write({ 'app1/.env': 'TONE=new' }).rebuilt(), ['app1']);
  workspace.write({ 'app1/.env': 'TONE=new\nFLAG_A=2' }).rebuilt();
  assert.equal(tones(), ['root1', 'new2']);
});

test('a lone task has its own variables, and what its plugins print is kept with its result', () => {
  const config =
    "export default { inputs: { env: ['TONE'] }, plugins: [{ name: 'p', setup() { console.log('tone', process.env.TONE); } }] };";
  const workspace = workspaceOf(2, { 'app1/locus.plugins.js': config, 'app1/.env': 'TONE=own' });
  assert.match(workspace.nx('run app1:locus-build').output, 'tone own');
  assert.match(workspace.nx('run app1:locus-build').output, /cache\][^]*tone own/);
});

test('going through process.env excuses no other read', () => {
  const config = (inputs, code) =>
    `export default { inputs: ${inputs}, plugins: [{ name: 'p', setup: () => ${code} }] };`;
  const workspace = workspaceOf(6, {
    'app1/locus.plugins.js': config("{ env: ['FLAG_*'] }", 'Object.keys(process.env) && process.env.API_URL'),
    'app3/locus.plugins.js': config("{ env: ['FLAG_*'] }", '({ ...process.env })'),
    'app5/locus.plugins.js': config(
      "{ passThroughEnv: ['TERM', 'DEBUG*'] }",
      'Object.keys(process.env) && process.env.TERM',
    ),
  });
  const { output } = workspace.nx('run-many -t locus-build');
  const recorded = (app) => JSON.parse(workspace.read(`${app}/locus.inputs.json`)).env;
  assert.equal(recorded('app1'), ['API_URL']);
  assert.equal(recorded('app3'), ['*']);
  assert.match(output, "Plugin 'p' goes through all of process.env");
  assert.ok(workspace.has('app5/generated'));
});

test('a plugin that is not cacheable opts its projects out', () => {
  const workspace = workspaceOf(2, {
    'app1/locus.plugins.js': "export default [{ name: 'clock', cacheable: false }];",
  });
  workspace.rebuilt();
  assert.equal(workspace.rebuilt(), ['app1']);
});

test('a plugin whose name is computed is recorded, and the line that a release has printed for it still serves', () => {
  const workspace = workspaceOf(2, { 'app1/locus.plugins.js': "export default ['../mes' + 'sy.js'];" });
  assert.is(workspace.nx('run app1:locus-build').status, 1);
  assert.equal(JSON.parse(workspace.read('app1/locus.inputs.json')), {
    version: 1,
    files: ['../messy.js'],
    packages: ['counter'],
  });
  workspace.rebuilt();
  workspace.replace('messy.js', 'state.txt', 'next.txt');
  assert.equal(workspace.rebuilt(), ['app0', 'app1']);

  const runtime = 'node --no-warnings node_modules/@locus/nx/dist/fingerprint.cjs package node_modules/counter';
  const inputs = ['...', '{workspaceRoot}/messy.js', { runtime }];
  workspace.remove('app1/locus.inputs.json');
  workspace.write({ 'app1/project.json': { targets: { 'locus-build': { inputs } } } }).rebuilt({ CI: 'true' });
  workspace.replace('messy.js', 'next.txt', 'other.txt');
  assert.equal(workspace.rebuilt(), ['app0', 'app1']);
  workspace.replace('lib/a.locus', 'Shared', 'Common');
  assert.equal(workspace.rebuilt(), ['app0', 'app1', 'lib']);
});

test.run();
