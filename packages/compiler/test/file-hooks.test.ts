import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, succeeded } from '../../../tools/testing/sandbox.ts';

const configuration = (...factories) =>
  `export default [${factories.map((factory, index) => `{ name: 'p${index}', options: { word: 'hi' }, files: ${factory} }`).join()}];`;
const project = (files, ...factories) =>
  new Sandbox({ 'home.locus': 'page Home { }', 'locus.plugins.js': configuration(...factories), ...files });
const served = (sandbox) => {
  const { 'index.html': _, ...files } = sandbox.snapshot('generated/public');
  return files;
};
const logged = ({ stdout }) => stdout.split('\n').flatMap((line) => (line.startsWith('> ') ? line.slice(2) : []));

test('a lone transform gets text, and binary files are copied as they are', () => {
  const files = { 'public/a.txt': 'é', 'public/b.bin': new Uint8Array([255, 0, 1]) };
  const sandbox = project(
    files,
    '({ options }) => ({ transform: (_, text) => `${options.word} ${options.mode} ${text.length}` })',
  );
  sandbox.build();
  assert.equal(served(sandbox), { 'a.txt': 'hi build 1', 'b.bin': '\xff\x00\x01' });
});

test('the hooks run in their order, and combine as they do in Dash', () => {
  const sandbox = project(
    { 'public/a.json': '{"n":1}', 'public/hidden.json': '{"n":5}', 'public/plain.txt': 'x' },
    `async () => ({
      buildStart() { console.log('> buildStart'); },
      include() { console.log('> include'); },
      transformPath: (path) => (path.includes('hidden') ? null : path.replace('.json', '.out')),
      read: async (path, handle) => (path.endsWith('.json') ? (await handle.getFile()).text() : undefined),
      load: (_, text) => JSON.parse(text),
      registerAliases: (path, data) => ['n' + data.n],
      require: (path) => (path === 'public/a.json' ? ['n5', 'missing'] : []),
      transform: (path, data, required) => (console.log('> ' + path), { n: data.n + (required.n5?.n ?? 0) }),
      finalizeBuild: (_, data) => 'n=' + data.n,
      buildEnd() { console.log('> buildEnd'); },
    })`,
    "() => ({ transform: (_, data) => ({ n: data.n * 10 }), finalizeBuild: () => 'too late' })",
  );
  assert.equal(logged(sandbox.build()), ['buildStart', 'include', 'public/hidden.json', 'public/a.json', 'buildEnd']);
  assert.equal(served(sandbox), { 'a.out': 'n=510', 'plain.txt': 'x' });
});

test('an edit, a new file or a deletion reprocesses only that file and what requires it', () => {
  const sandbox = project(
    { 'public/all.txt': '', 'public/parts/a.txt': 'a', 'public/other.txt': 'o' },
    `() => ({
      require: (path) => (path === 'public/all.txt' ? ['public/parts/*'] : []),
      transform: (_, text, required) => text + Object.values(required).join(''),
      finalizeBuild(path) { console.log('> ' + path.slice(7)); },
    })`,
  );
  sandbox.build();
  for (const [edit, processed, all] of [
    [() => sandbox.write({ 'public/other.txt': 'p' }), ['other.txt'], 'a'],
    [() => sandbox.write({ 'public/parts/a.txt': 'A' }), ['parts/a.txt', 'all.txt'], 'A'],
    [() => sandbox.write({ 'public/parts/b.txt': 'b' }), ['parts/b.txt', 'all.txt'], 'Ab'],
    [() => sandbox.remove('public/parts/a.txt'), ['all.txt'], 'b'],
    [() => sandbox.write({ 'home.locus': 'page Start { }' }), [], 'b'],
  ]) {
    edit();
    assert.equal(logged(sandbox.build()), processed);
    assert.is(served(sandbox)['all.txt'], all);
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
  }
});

test('virtual files, the file systems and compileFiles write through the build, and their reads count', () => {
  const sandbox = project(
    { 'public/a.txt': 'a', 'data/names.json': "{ first: 'one', /* JSON5 */ }" },
    `({ fileSystem, outputFileSystem, compileFiles }) => ({
      include: () => [['public/list.txt', { isVirtual: true }]],
      read: (path) => (/list|made/.test(path) ? path : undefined),
      transform: async (path) => (path.includes('list') ? (await fileSystem.allFiles('public')).join() : undefined),
      async buildEnd() {
        await outputFileSystem.writeJson('public/names.json', await fileSystem.readJson('data/names.json'), false);
        await compileFiles(['public/made.txt']);
      },
    })`,
  );
  sandbox.build();
  sandbox.write({ 'data/names.json': '[2]', 'public/b.txt': 'b' }).build();
  assert.equal(served(sandbox), {
    'a.txt': 'a',
    'b.txt': 'b',
    'list.txt': 'public/a.txt,public/b.txt',
    'made.txt': 'public/made.txt',
    'names.json': '[2]',
  });
  assert.equal(Object.keys(sandbox.snapshot('public')), ['a.txt', 'b.txt']);
});

test('a cycle, a throw, a clash and a path outside the output fail the build', () => {
  for (const [hooks, expected] of [
    [
      "require: (path) => [path.includes('a.') ? 'public/b.txt' : 'public/a.txt']",
      'a.txt → public/b.txt → public/a.txt',
    ],
    ["transform() { throw new Error('no'); }", "Plugin 'p0' failed in files.transform for public/a.txt: no"],
    ["transformPath: () => 'public/same'", 'would both be written to public/same'],
    ["transformPath: (path) => '../' + path", 'Give a path inside the output folder'],
  ]) {
    const sandbox = project({ 'public/a.txt': 'a', 'public/b.txt': 'b' }, `() => ({ ${hooks} })`);
    assert.match(sandbox.diagnose()[0].message, expected);
    assert.not.ok(sandbox.has('generated'));
  }
});

test('a project without these keys loads none of their libraries', () => {
  const sandbox = new Sandbox({
    'home.locus': 'page Home { }',
    'public/a.txt': 'a',
    'locus.plugins.js': "export default [{ name: 'idle', buildStart() { } }];",
    'spy.cjs': "process.on('exit', () => console.log(Object.keys(require.cache).join('\\n')));",
  });
  const { stdout, status } = sandbox.locus('bundle', { NODE_OPTIONS: '--require ./spy.cjs' });
  assert.is(status, 0);
  assert.match(stdout, 'node_modules/esbuild/');
  assert.not.match(
    stdout,
    /node_modules\/(@babel\/(traverse|generator)|css-tree|node-html-parser|browserslist|json5|@jridgewell)\//,
  );
});

test("a root without files is a warning in a project's own configuration, for as long as it has none", () => {
  const settings = "export default {\n  assets: { roots: ['public', 'statc'] } };";
  const sandbox = new Sandbox({ 'nx.json': {}, 'app/Locus.toml': '', 'app/locus.plugins.js': settings });
  const said = (flags = '', env = {}) => succeeded(sandbox.locus(`build --src app ${flags}`, env)).stderr;
  for (const text of [said(), said(), said('--no-cache', { LOCUS_PLUGIN_ISOLATE: '1' })]) {
    assert.match(text, /locus\.plugins\.js:2:31/);
    assert.equal(text.match(/no file in '\w+'/g), ["no file in 'statc'"]);
  }
  sandbox.write({ 'app/statc/a.txt': 'a' });
  assert.is(said(), '');
  sandbox.remove('app/statc');
  assert.match(said(), "no file in 'statc'");
  sandbox.remove('app/locus.plugins.js');
  sandbox.write({ 'locus.plugins.js': settings });
  assert.is(said(), '');
});

test('what an earlier hook has read or seen reaches the files', () => {
  const sandbox = new Sandbox({ 'home.locus': 'page Home { }', 'word.txt': 'one', 'public/a.txt': '' });
  const passing = (hook) => ({
    'locus.plugins.js': `let known; export default [{ name: 'p', ${hook}, files: () => ({ transform: () => known }) }];`,
  });
  sandbox.write(passing("buildStart(ctx) { known = ctx.readFile('word.txt'); }")).build();
  sandbox.write({ 'word.txt': 'two' }).build();
  assert.equal(served(sandbox), { 'a.txt': 'two' });
  sandbox.write(passing('onValidate({ pages }) { known = pages.map(({ name }) => name).join(); }')).build();
  sandbox.write({ 'more.locus': 'page More { }' }).build();
  assert.equal(served(sandbox), { 'a.txt': 'Home,More' });
});

test.run();
