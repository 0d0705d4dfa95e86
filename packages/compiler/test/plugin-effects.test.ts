// What a plugin does that the cache cannot see through, or cannot repeat.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appOf, reasonsOf, valuesOf } from './observed-plugins.ts';

/** Builds block this thread, so another one answers their requests. */
async function startServer() {
  const code = `const server = require('node:http').createServer((_, response) => response.end('answer'));
    server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));`;
  const worker = new Worker(code, { eval: true, execArgv: [] });
  const [port] = await once(worker, 'message');
  worker.unref();
  return port;
}
const port = await startServer();

const warningsOf = (sandbox, env) => sandbox.diagnose('build --src app', env).map(({ message }) => message);
const event = (emitter, name) => `require('node:events').once(${emitter}, '${name}')`;
const OWN_FILE = 'ctx.projectRoot + "/a.locus"';

const BLIND_SPOTS = [
  ['starts a process', 'require("node:child_process").execSync("echo")'],
  ['starts a process', 'promisify((await import("node:child_process")).exec)("echo")'],
  ['starts a process', 'process.getBuiltinModule("child_process").spawnSync(process.execPath, ["-v"])'],
  // The compiler has a process of esbuild running already.
  ['starts a process', 'require("esbuild").transform("1")'],
  ['starts a thread', event('new (require("node:worker_threads").Worker)("", { eval: true })', 'exit')],
  ['opens a connection', `(await fetch("http://127.0.0.1:${port}")).text()`],
  [
    'opens a connection',
    `(await ${event(`require("node:http").get("http://127.0.0.1:${port}")`, 'response')})[0].toArray()`,
  ],
  ['opens a connection', event(`require("node:net").connect(${port}, "127.0.0.1").end().resume()`, 'close')],
  ['uses the time of a file', `fs.statSync(${OWN_FILE}).mtime`],
  ['uses the time of a file', `withHandle(${OWN_FILE}, "r", async (handle) => (await handle.stat()).mtimeMs)`],
  ['uses the owner of a file', `(await fs.promises.lstat(${OWN_FILE}, { bigint: true })).uid`],
  ['uses the permissions of a file', `fs.statSync(${OWN_FILE}).mode & 0o100`],
  ['uses the permissions of a file', `succeeds(() => fs.accessSync(${OWN_FILE}, fs.constants.X_OK))`],
];

for (const [because, value] of BLIND_SPOTS) {
  test(`one warning says that a plugin ${because}: ${value}`, () => {
    const sandbox = appOf([{ value: '0' }, { value }]).linkPackages('esbuild');
    const warnings = warningsOf(sandbox);
    assert.is(warnings.length, 1, warnings.join('\n'));
    assert.match(warnings[0], `Plugin 'p1' ${because}, and the cache cannot see`);
    assert.match(warnings[0], 'give the plugin cacheable: true');
  });
}

const CAT = `require("node:child_process").execFileSync(process.execPath, ["-p", "fs.readFileSync('data.txt', 'utf8')"])`;

for (const isolation of ['0', '1']) {
  test(`such a plugin is built every time, until it vouches for its inputs (isolation ${isolation})`, () => {
    const env = { LOCUS_PLUGIN_ISOLATE: isolation };
    const sandbox = appOf([{ value: CAT, members: '/* members */' }]).write({ 'data.txt': 'one' });
    assert.is(warningsOf(sandbox, env).length, 1);
    sandbox.write({ 'data.txt': 'two' });
    assert.equal(reasonsOf(sandbox, env), ["the plugin 'p0' is not cacheable"]);
    assert.equal(valuesOf(sandbox), ['two\n']);

    sandbox.replace('plugins.js', '/* members */', "cacheable: true, inputs: { files: ['../data.txt'] }");
    assert.equal(warningsOf(sandbox, env), []);
    // The process is handed all variables, and that makes none of them an input.
    assert.equal(reasonsOf(sandbox, { ...env, OTHER: '1' }), []);
    sandbox.write({ 'data.txt': 'three' });
    assert.equal(reasonsOf(sandbox, env), ['what ../data.txt matches changed']);
    assert.equal(valuesOf(sandbox), ['three\n']);
  });
}

test('a plugin vouches only for itself, and a configuration for all that it lists', () => {
  const everything = BLIND_SPOTS.map(([, value]) => ({ value, members: 'cacheable: true' }));
  const sandbox = appOf([...everything, { value: 'require("node:child_process").execSync("echo")' }]);
  const warnings = warningsOf(sandbox.linkPackages('esbuild'));
  assert.is(warnings.length, 1);
  assert.match(warnings[0], `Plugin 'p${everything.length}' starts a process`);
  sandbox.replace('app/locus.plugins.json', '{', '{ "cacheable": true,');
  assert.equal(warningsOf(sandbox), []);
  assert.equal(reasonsOf(sandbox), []);
});

test('cacheable: false ends the warning', () => {
  const sandbox = appOf([{ value: CAT, members: 'cacheable: false' }]).write({ 'data.txt': '' });
  assert.equal(warningsOf(sandbox), []);
  assert.equal(reasonsOf(sandbox), ["the plugin 'p0' is not cacheable"]);
});

test("a file's kind and size, and a copy of it, leave a plugin cached", () => {
  const sandbox = appOf([
    { value: `[fs.statSync(${OWN_FILE}).isFile(), (await fs.promises.stat(${OWN_FILE})).size > 0]` },
    { value: `inTemp((temp) => fs.promises.cp('data', temp, { recursive: true, preserveTimestamps: true }))` },
    { value: `inTemp((temp) => fs.cpSync('data', temp + '/copy', { recursive: true }))` },
    { value: 'fs.realpathSync(tmpdir()) && ""' },
  ]).write({ 'data/x': '' });
  assert.equal(warningsOf(sandbox), []);
  assert.equal(reasonsOf(sandbox), []);
  const { plugins } = JSON.parse(sandbox.locus('plugins doctor --src app --json').stdout);
  const copied = ['../data', '../data/x', 'the listing of ../data'];
  assert.equal(
    plugins.map(({ inputs }) => inputs.filter((input) => !input.includes('plugins.js')).sort()),
    [['a.locus'], copied, copied, []],
  );
});

test('a write outside the output and temporary folders is warned of by name', () => {
  const sandbox = appOf(
    [
      'fs.writeFileSync("app/notes.txt", "")',
      'pipeline(Readable.from(["x"]), fs.createWriteStream("log.txt"))',
      'withHandle("app/opened.txt", "a", (handle) => handle.writeFile("x"))',
      '(fs.writeFileSync("app/next", ""), fs.renameSync("app/next", "app/moved.txt"))',
      'fs.promises.rm("app/old.txt")',
      '[1, 2, 3, 4, 5].map((name) => fs.copyFileSync("nx.json", "app/" + name))',
      // These leave nothing that a cached build would lack.
      'inTemp((temp) => fs.writeFileSync(temp + "/x", ""))',
      '(fs.mkdirSync("app/generated", { recursive: true }), fs.writeFileSync("app/generated/own.txt", ""))',
      '(fs.writeFileSync("app/lock", ""), fs.unlinkSync("app/lock"), fs.rmSync("app/never", { force: true }))',
      'fs.writeFileSync(require("node:os").devNull, "x")',
    ].map((value) => ({ value })),
  ).write({ 'app/old.txt': '' });
  assert.equal(
    warningsOf(sandbox).map((warning) => warning.replace(/, outside the output folder\. A build that.*/, '')),
    [
      "Plugin 'p0' changed notes.txt",
      "Plugin 'p1' changed ../log.txt",
      "Plugin 'p2' changed opened.txt",
      "Plugin 'p3' changed moved.txt",
      "Plugin 'p4' changed old.txt",
      "Plugin 'p5' changed 1, 2, 3 and 2 more",
    ],
  );
});

test.run();
