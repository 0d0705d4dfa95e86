// locus.inputs.json, from its first entry to its last. The tests of each workspace run in order.
import { availableParallelism } from 'node:os';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../tools/bench/workload.ts';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../tools/testing/sandbox.ts';

const RECORD = 'app/locus.inputs.json';
const CI = { CI: 'true' };
const app = (folder = 'app') => ({
  [`${folder}/Locus.toml`]: toml('app', folder),
  [`${folder}/a.locus`]: entity('Apple'),
});
const plugin = (code, members = '') => `import fs from 'node:fs';
  import { execFileSync } from 'node:child_process';
  export default [{ name: 'p', ${members} onAfterGenerate(_, ctx) { ctx.writeArtifact('v.txt', String(${code})); } }];`;
const inputs = (workspace, args = '', env = {}) => workspace.locus(`inputs ${args}`, { ...workspace.env, ...env });
const recordOf = (workspace) => JSON.parse(workspace.read(RECORD));

const FILES = {
  ...app(),
  'app/locus.plugins.js': plugin(
    "[ctx.readFile('../data/b.csv'), ctx.readFile('a.csv'), process.env.TOKEN, fs.existsSync('../.editorconfig')]",
  ),
  'app/a.csv': 'a',
  'data/b.csv': 'b',
};
const workspace = new NxWorkspace(FILES);

test('in CI a build names the command, and writes neither a record nor its output', () => {
  const { status, output } = workspace.nx('run app:locus-build', CI);
  assert.is(status, 1);
  assert.match(output, "Run 'locus inputs', and commit app/locus.inputs.json.");
  assert.not.ok(workspace.has(RECORD));
  assert.not.ok(workspace.has('app/generated'));
});

test('--check says what is missing, and writes nothing', () => {
  const { status, stderr } = inputs(workspace, '--check');
  assert.is(status, 1);
  assert.match(
    stderr,
    'app/locus.inputs.json is out of date: add the variable TOKEN, .../.editorconfig, ../data/b.csv and 1 more.',
  );
  assert.not.ok(workspace.has(RECORD));
  assert.not.ok(workspace.has('app/generated'));
});

test('a record has names and no values, and is the same at another path and in another shell', () => {
  succeeded(inputs(workspace, '', { TOKEN: 'secret' }));
  assert.equal(recordOf(workspace), {
    version: 1,
    files: ['.../.editorconfig', '../data/b.csv', 'a.csv'],
    env: ['TOKEN'],
  });
  const other = new NxWorkspace(FILES, { name: 'some where/else' });
  other.nx('run app:locus-build', { TERM: 'vt100' });
  assert.is(other.read(RECORD), workspace.read(RECORD));
});

test('a recorded file affects the project, and one that appears above the workspace rebuilds it', () => {
  assert.equal(workspace.rebuilt(CI), ['app']);
  assert.equal(workspace.affected('data/b.csv'), ['app']);
  assert.equal(workspace.write({ '../.editorconfig': '' }).rebuilt(CI), ['app']);
  assert.is(workspace.read('app/generated/v.txt'), 'b,a,,true');
});

test('a record that cannot be read is an error at its place, and locus inputs writes it again', () => {
  const good = workspace.read(RECORD);
  workspace.write({ [RECORD]: good.replace('  "env"', '<<<<<<< ours\n  "env"') });
  assert.match(
    workspace.nx('run app:locus-build').output,
    /merge conflict\. Run 'locus inputs'.*\n.*app\/locus\.inputs\.json:8:1/,
  );
  succeeded(inputs(workspace));
  assert.is(workspace.read(RECORD), good);
});

test('the record of a later release is left alone', () => {
  workspace.write({ [RECORD]: { version: 2 } });
  const { status, stderr } = inputs(workspace);
  assert.is(status, 1);
  assert.match(stderr, 'in version 2. Update @locus/nx.');
  assert.equal(recordOf(workspace), { version: 2 });
});

test('a project that does not build keeps its record', () => {
  workspace.write({ [RECORD]: { version: 1, files: ['old.csv'] }, 'app/b.locus': 'page {' });
  const { status, stderr } = inputs(workspace);
  assert.is(status, 1);
  assert.match(stderr, /b\.locus:1[^]*its record stays as it is/);
  assert.equal(recordOf(workspace).files, ['old.csv']);
  workspace.remove('app/b.locus');
});

test('nx sync drops what is no longer read, and the file with its last entry', () => {
  workspace.write({ 'app/locus.plugins.js': plugin("ctx.readFile('a.csv')") });
  assert.match(workspace.nx('sync:check').output, 'app/locus.inputs.json: add a.csv; drop old.csv.');
  succeeded(workspace.nx('sync'));
  assert.equal(recordOf(workspace), { version: 1, files: ['a.csv'] });
  workspace.remove('app/locus.plugins.js');
  succeeded(workspace.nx('sync'));
  assert.not.ok(workspace.has(RECORD));
});

test('the daemon runs no plugin after an edit, and nx sync still sees the edit', async () => {
  const counting = (file) => plugin(`(fs.appendFileSync(process.env.RUNS, 'x'), ctx.readFile('${file}'))`);
  const watched = new NxWorkspace(
    { ...FILES, 'app/locus.plugins.js': counting('a.csv'), '../runs': '' },
    { daemon: true },
  );
  watched.env.RUNS = watched.path('../runs');
  succeeded(watched.nx('sync'));
  const runs = watched.read('../runs');
  watched.write({ 'app/locus.plugins.js': counting('../data/b.csv') }).daemonProcessId();
  const unaskedRuns = () => watched.read('.nx/workspace-data/d/daemon.log').split('running scheduled generator').length;
  for (const before = unaskedRuns(); unaskedRuns() === before;) {
    watched.write({ 'app/note.txt': String(Math.random()) }).daemonProcessId();
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
  assert.is(watched.read('../runs'), runs);
  succeeded(watched.nx('sync'));
  assert.equal(recordOf(watched).files, ['../data/b.csv']);
});

test('a plugin that starts a process is not cached, until it vouches for itself', () => {
  const code = "execFileSync(process.execPath, ['-p', `fs.readFileSync('app/a.csv', 'utf8')`])";
  const spawning = new NxWorkspace({ ...FILES, 'app/locus.plugins.js': plugin(code) });
  assert.is(spawning.nx('run app:locus-build').status, 1);
  assert.equal(recordOf(spawning), { version: 1, cacheable: false });
  assert.is(succeeded(spawning.nx('run app:locus-build', CI)).output.match(/warning\[plugin-not-cached\]/g).length, 1);
  assert.equal(spawning.rebuilt(), ['app']);

  spawning.write({ 'app/locus.plugins.js': plugin(code, "cacheable: true, inputs: { files: ['a.csv'] },") }).rebuilt();
  assert.not.ok(spawning.has(RECORD));
  spawning.rebuilt();
  assert.equal(spawning.rebuilt(), []);
  spawning.write({ 'app/a.csv': 'z' }).rebuilt();
  assert.is(spawning.read('app/generated/v.txt'), 'z\n');
});

test('an installed plugin needs no record for what it declares, and a comment declares nothing', () => {
  const installed = (name, main) => ({
    [`node_modules/${name}/package.json`]: { name, version: '1.0.0' },
    [`node_modules/${name}/index.js`]: "module.exports = require('./lib/main.js');",
    [`node_modules/${name}/lib/main.js`]: main,
    [`${name}/locus.plugins.json`]: [name],
    ...app(name),
  });
  const both = new NxWorkspace({
    ...installed(
      'greeting',
      `// Never say cacheable: false here.
       module.exports = { name: 'g', inputs: { files: ['name.txt'], env: ['GREETING'] },
         buildStart(ctx) { ctx.writeArtifact('v.txt', process.env.GREETING + ctx.readFile('name.txt')); } };`,
    ),
    ...installed('minified', "module.exports={name:'m',cacheable:!1};"),
    'greeting/name.txt': 'A',
  });
  const env = { ...CI, GREETING: 'Hi ' };
  both.rebuilt(env);
  assert.equal(both.rebuilt(env), ['minified']);
  both.write({ 'greeting/name.txt': 'B' }).rebuilt(env);
  assert.is(both.read('greeting/generated/v.txt'), 'Hi B');
});

test('the processes that hash recorded inputs do not grow in number with the projects', () => {
  const many = new NxWorkspace({
    'locus.plugins.js': plugin(
      "[ctx.readFile('private/a.txt'), ctx.readFile('b.txt'), fs.readdirSync(ctx.projectRoot + '/c')]",
    ),
    '../count.cjs':
      "if (/fingerprint/.test(process.argv[1])) require('node:fs').appendFileSync(__dirname + '/starts', 'x');",
    '.gitignore': 'node_modules\n.nx\ngenerated\nprivate\n',
  });
  const count = 4 * availableParallelism();
  for (const n of range(count))
    many.write({ ...app(`app${n}`), [`app${n}/private/a.txt`]: 'a', [`app${n}/b.txt`]: 'b', [`app${n}/c/d`]: '' });
  succeeded(inputs(many));
  many.rebuilt({ NODE_OPTIONS: `--require ${many.path('../count.cjs')}` });
  // Nx's threads may each start the command before one has its answer.
  assert.ok(many.read('../starts').length <= count / 4, `${many.read('../starts').length} processes`);
});

test.run();
