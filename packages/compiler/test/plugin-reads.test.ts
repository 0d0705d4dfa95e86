// What plugin code learns from the disk is an input of the build, and what it has put there itself is not.
// `--explain` names each input that changed, so one project can hold many cases and still tell them apart.
import fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { HARMLESS, GIVING_STATS, OF_HANDLES, READING, WRITING } from '../plugins/driver/fs-functions.ts';
import { Sandbox } from '../../../tools/testing/sandbox.ts';
import { appOf, buildOf, reasonsOf, valuesOf } from './observed-plugins.ts';

const edit = (sandbox, at) => sandbox.write({ [`${at}/x`]: 'two' });
const add = (sandbox, at) => sandbox.write({ [`${at}/new`]: '' });
const addDeep = (sandbox, at) => sandbox.write({ [`${at}/sub/new`]: '' });
const relink = (name, target) => (sandbox, at) => {
  fs.unlinkSync(sandbox.path(`${at}/${name}`));
  sandbox.link(`${at}/${name}`, target);
};

/** Each has a folder of its own, `at`, as `withFolder` makes it. The change gives the expression another value. */
const READS = [
  ['fs.readFileSync(at + "/x")', edit],
  ['readFileSync(Buffer.from(at + "/x"))', edit],
  ['fs.readFileSync(pathToFileURL(at + "/x"))', edit],
  ['await promisify(fs.readFile)(at + "/x")', edit],
  ['await (await import("node:fs/promises")).readFile(at + "/x")', edit],
  ['process.getBuiltinModule("fs").readFileSync(at + "/x")', edit],
  ['await new fs.ReadStream(at + "/x").toArray()', edit],
  ['await (await fs.openAsBlob(at + "/x")).text()', edit],
  ['fs.readFileSync(fs.openSync(at + "/x", fs.constants.O_RDONLY))', edit],
  ['await withHandle(at + "/x", "r", (handle) => handle.readFile())', edit],
  ['await withHandle(at + "/x", "a+", (handle) => handle.readFile())', edit],
  ['fs.statSync(at + "/x").size', (sandbox, at) => sandbox.write({ [`${at}/x`]: 'longer' })],
  ['(fs.copyFileSync(at + "/x", temp + "/x"), fs.readFileSync(temp + "/x"))', edit],
  ['(fs.cpSync(at + "/sub", temp, { recursive: true }), fs.readdirSync(temp))', addDeep],
  ['fs.existsSync(at + "/new")', add],
  ['await promisify(fs.exists)(at + "/new")', add],
  ['await succeeds(() => fs.promises.access(at + "/new"))', add],
  ['await succeeds(() => fs.readFileSync(at + "/new"))', add],
  ['await succeeds(() => (fs.writeFileSync(at + "/new", "", { flag: "wx" }), fs.rmSync(at + "/new")))', add],
  ['fs.statSync(at + "/new", { throwIfNoEntry: false })?.isFile()', add],
  ['await fs.promises.readdir(at)', add],
  ['(await Readable.from(fs.opendirSync(at)).toArray()).length', add],
  ['fs.readdirSync(at + "/sub", { recursive: true })', (sandbox, at) => sandbox.write({ [`${at}/sub/deep/new`]: '' })],
  // The compiler has loaded this package before any plugin ran.
  ['require("tinyglobby").globSync("sub/**", { cwd: at })', addDeep],
  ['await require("tinyglobby").glob("sub/**", { cwd: at })', addDeep],

  ['fs.readlinkSync(at + "/link")', relink('link', 'same')],
  ['basename(fs.realpathSync(at + "/link"))', relink('link', 'same')],
  ['basename(fs.realpathSync.native(at + "/link"))', relink('link', 'same')],
  ['basename(await fs.promises.realpath(at + "/link"))', relink('link', 'same')],
  ['basename(dirname(fs.realpathSync(at + "/linked/y")))', relink('linked', 'sub')],
  ['fs.lstatSync(at + "/same").isSymbolicLink()', relink('same', 'x')],
  ['fs.readFileSync(at + "/link")', edit],
  ['fs.readdirSync(at, { withFileTypes: true }).filter((entry) => entry.isSymbolicLink()).length', relink('same', 'x')],
  ['fs.readdirSync(at + "/holder", { recursive: true })', addDeep],
  [
    '(fs.cpSync(at + "/holder", temp, { recursive: true }), basename(fs.readlinkSync(temp + "/y")))',
    relink('holder/y', '../same'),
  ],
  // The system follows the link before it goes up.
  ['fs.readFileSync(at + "/linked/../y")', (sandbox, at) => sandbox.write({ [`${at}/sub/y`]: 'two' })],
  ['(fs.symlinkSync(at, temp + "/to"), fs.readFileSync(temp + "/to/x"))', edit],

  ['(fs.appendFileSync(at + "/x", ""), fs.readFileSync(at + "/x"))', edit],
  ['(fs.mkdirSync(at, { recursive: true }), fs.readFileSync(at + "/x"))', edit],
  ['((text) => (fs.writeFileSync(at + "/x", text), text))(fs.readFileSync(at + "/x"))', edit],
  ['(await succeeds(() => fs.writeFileSync(at + "/x", "no", { flag: "wx" })), fs.readFileSync(at + "/x"))', edit],
];
if (fs.globSync)
  READS.push(
    ['fs.globSync("*", { cwd: at }).length', add],
    ['(await Array.fromAsync(fs.promises.glob(at + "/sub/**"))).length', addDeep],
  );

function withFolder(sandbox, at) {
  return sandbox
    .write({ [`${at}/x`]: 'one', [`${at}/same`]: 'one', [`${at}/sub/y`]: 'one', [`${at}/sub/deep/y`]: 'one' })
    .link(`${at}/link`, 'x')
    .link(`${at}/linked`, 'sub/deep')
    .link(`${at}/holder/sub`, '../sub')
    .link(`${at}/holder/y`, '../x');
}

/** A plugin for each expression. */
function appWithFolders(expressions) {
  const sandbox = appOf(
    expressions.map((value, index) => ({
      value: `await inTemp(async (temp, at = resolve(ctx.projectRoot, '../case-${index}')) => ${value})`,
    })),
  );
  for (const index of expressions.keys()) withFolder(sandbox, `case-${index}`);
  return sandbox;
}

test('each way of reading the disk is an input', () => {
  const sandbox = appWithFolders(READS.map(([value]) => value)).linkPackages('tinyglobby');
  buildOf(sandbox);
  const before = valuesOf(sandbox);
  assert.equal(reasonsOf(sandbox), []);

  const reasons = [];
  for (const [index, [, change]] of READS.entries()) {
    change(sandbox, `case-${index}`);
    // A build shows no more than 20 reasons.
    if (index % 12 === 11 || index === READS.length - 1) reasons.push(...reasonsOf(sandbox));
  }
  const after = valuesOf(sandbox);
  const failing = (hasFailed) => READS.filter((_, index) => hasFailed(index)).map(([value]) => value);
  const isUnchanged = (index) => before[index] === after[index];
  const isUnseen = (index) => !reasons.some((reason) => new RegExp(`case-${index}\\b`).test(reason));
  assert.equal(failing(isUnchanged), []);
  assert.equal(failing(isUnseen), []);
});

/** Each leaves `mine` in the file, whatever was there. */
const WRITES = [
  'fs.writeFileSync(file, "mine")',
  'await fs.promises.writeFile(file, "mine")',
  'await promisify(fs.writeFile)(file, Buffer.from("mine"))',
  'fs.writeFileSync(file, "mi"), await setTimeout(15), fs.appendFileSync(file, "ne")',
  'fs.writeFileSync(file, "mine"), await setTimeout(15), fs.chmodSync(file, 0o600)',
  'fs.rmSync(file, { force: true }), fs.appendFileSync(file, "mine")',
  'await pipeline(Readable.from(["mine"]), fs.createWriteStream(file))',
  'await withHandle(file, "w", (handle) => handle.writeFile("mine"))',
  'fs.writeSync(fs.openSync(file, "w+"), "mine")',
  'fs.writeFileSync(temp + "/x", "mine"), fs.copyFileSync(temp + "/x", file)',
  'fs.writeFileSync(file + ".next", "mine"), fs.renameSync(file + ".next", file)',
];

test('a file whose whole content a plugin has written is no input', () => {
  const sandbox = appWithFolders(
    WRITES.map((write) => `(async (file) => (${write}, fs.readFileSync(file)))(at + "/x")`),
  );
  buildOf(sandbox);
  assert.equal([...new Set(valuesOf(sandbox))], ['mine']);
  assert.equal(reasonsOf(sandbox), []);
});

test('a file that a plugin adds to is an input as it was before', () => {
  const sandbox = appWithFolders(['(fs.appendFileSync(at + "/x", "+"), fs.readFileSync(at + "/x"))']);
  buildOf(sandbox);
  assert.equal(reasonsOf(sandbox), ['../case-0/x changed']);
  assert.equal(valuesOf(sandbox), ['one++']);
});

test("a plugin's own inputs count from the project that uses it, without the build's own files", () => {
  const inputs = "inputs: { files: ['**/*.json', '**/graph*', '../rates/*.csv'], env: ['REGION', 'FEATURE_*'] }";
  const sandbox = appOf([{ value: '0', members: inputs }]).write({ 'rates/a.csv': '1', 'rates/notes.txt': '' });
  buildOf(sandbox);
  sandbox.write({ 'rates/notes.txt': 'edited' });
  assert.equal(reasonsOf(sandbox, { OTHER: '1' }), []);
  sandbox.write({ 'rates/b.csv': '2', 'app/deep/more.json': {} });
  assert.equal(reasonsOf(sandbox, { REGION: 'eu', FEATURE_A: '1' }), [
    'the environment variable FEATURE_* was added',
    'the environment variable REGION was added',
    'what **/*.json matches changed',
    'what ../rates/*.csv matches changed',
  ]);
});

test('inputs of the wrong shape are a warning that names the plugin', () => {
  const sandbox = appOf([
    { value: '0', members: "inputs: { files: 'a.csv' }" },
    { value: '0', members: "inputs: { file: ['a.csv'] }" },
  ]);
  const { stderr } = buildOf(sandbox);
  assert.match(stderr, "Plugin 'p0' has inputs that are ignored: 'inputs.files' must be a list of strings.");
  assert.match(stderr, "Plugin 'p1' has inputs that are ignored: 'inputs' has no key 'file'.");
  assert.match(stderr, "Did you mean 'files'?");
});

test('the performance baseline is an input, also while there is none', () => {
  const sandbox = appOf([{ value: 'Array.isArray(meta.pluginPerfDiff)' }]);
  buildOf(sandbox);
  assert.equal(valuesOf(sandbox), ['false']);
  sandbox.write({ 'app/.locus_plugin_perf.json': { version: 1, plugins: { p0: { totalMs: 60_000 } } } });
  assert.equal(reasonsOf(sandbox), ['.locus_plugin_perf.json was added']);
  assert.equal(valuesOf(sandbox), ['true']);
  sandbox.remove('app/.locus_plugin_perf.json');
  assert.equal(reasonsOf(sandbox), ['.locus_plugin_perf.json was removed']);
  assert.equal(valuesOf(sandbox), ['false']);
});

function functionsOf(holder) {
  const names = new Set();
  for (let level = holder; level !== Object.prototype && level !== null; level = Object.getPrototypeOf(level))
    for (const name of Object.getOwnPropertyNames(level)) if (typeof holder[name] === 'function') names.add(name);
  return [...names];
}

test('each function of node:fs is observed, or known to be harmless', async () => {
  const known = [READING, WRITING, HARMLESS].flatMap(Object.values).flat().concat(GIVING_STATS);
  const isUnknown = (name) => !known.includes(name.replace(/Sync$/, ''));
  assert.equal(functionsOf(fs).filter(isUnknown), []);
  assert.equal(functionsOf(fs.promises).filter(isUnknown), []);

  const handle = await fs.promises.open(new Sandbox({ x: '' }).path('x'));
  const ofHandles = [...Object.values(OF_HANDLES).flat(), ...functionsOf(process.getBuiltinModule('events').prototype)];
  const unknown = functionsOf(handle).filter((name) => !ofHandles.includes(name));
  await handle.close();
  assert.equal(unknown, []);
});

test.run();
