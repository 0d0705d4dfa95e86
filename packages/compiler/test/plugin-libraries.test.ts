// What the loading of plugins relies on in cosmiconfig, esbuild and Node.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity } from '../../../tools/testing/sandbox.ts';
import { unportablePaths } from '../output/portable-paths.ts';

const project = (files) => new Sandbox({ 'a.locus': entity('A'), ...files });
const writing = (path, content = "'x'") =>
  `export default { name: 'p', buildStart(ctx) { ctx.writeArtifact('${path}', ${content}); } };`;
const problems = (sandbox) =>
  sandbox.diagnose().map(({ filePath, line, column, message }) => `${filePath}:${line}:${column} ${message}`);

test("cosmiconfig's own settings in the working folder are neither run nor read", () => {
  for (const other of [{ '.config/config.js': "throw new Error('run');" }, { '.config/config.json': { theme: 1 } }]) {
    const sandbox = project({ ...other, 'locus.plugins.js': "export default ['./p.js'];", 'p.js': writing('p.txt') });
    sandbox.build();
    assert.ok(sandbox.has('generated/p.txt'));
  }
});

test('$import joins lists, and the next build follows the imported file', () => {
  const sandbox = project({
    'package.json': { locus: { $import: 'shared/base.yaml', plugins: ['./q.js'] } },
    'shared/base.yaml': '# Nothing yet',
    'p.js': writing('p.txt'),
    'q.js': writing('q.txt').replace("'p'", "'q'"),
  });
  sandbox.build();
  sandbox.write({ 'shared/base.yaml': 'plugins: [./p.js]' }).build();
  assert.ok(sandbox.has('generated/p.txt') && sandbox.has('generated/q.txt'));
});

test('an $import that cannot be followed is an error at its place', () => {
  const importing = (name, files) => problems(project({ '.locusrc': `\n$import: ${name}`, ...files })).join();
  assert.match(importing('gone.json'), ".locusrc:2:10 .locusrc cannot be read: its $import 'gone.json' is missing");
  assert.match(importing('p.js', { 'p.js': '1' }), 'is neither JSON nor YAML');
  assert.match(importing('to/b.json', { 'to/b.json': '{\n  ]' }), 'to/b.json:2:3 b.json cannot be read');
});

test("a place in plugin code is right whatever characters its file's name and its line hold", () => {
  const sandbox = project({
    'locus.plugins.json': ['./c#,é%/p.js'],
    'c#,é%/p.js': "export default { name: 'p',\nbuildStart() { throw new Error('boom'); } };",
  });
  assert.match(problems(sandbox).join(), /^c#,é%\/p\.js:2:/);
  const [{ column, length }] = sandbox.write({ 'c#,é%/p.js': "/* é😀 */ import 'éé';" }).diagnose();
  assert.equal([column, length], [18, 4]);
});

test("import.meta and require.resolve start at each file's own place", () => {
  const sandbox = project({
    'locus.plugins.json': ['./p.js'],
    'p.js': `import a from './in/a.js'; import b from './in/b.cjs'; ${writing('p.txt', '[...a, b].join()')}`,
    'in/a.js':
      "const { dirname, resolve } = import.meta; export default [dirname, ...['./x', 'fs', 'dep'].map(resolve)];",
    'in/b.cjs': "module.exports = require.resolve('./a.js');",
    'in/node_modules/dep/index.js': '',
  });
  sandbox.build();
  assert.is(
    sandbox.read('generated/p.txt').replaceAll(sandbox.root, ''),
    '/in,file:///in/x,node:fs,file:///in/node_modules/dep/index.js,/in/a.js',
  );
});

test('a file that process.loadEnvFile reads is in the key', () => {
  const sandbox = project({
    'locus.plugins.json': ['./p.js'],
    'p.js': writing('p.txt', '(process.loadEnvFile(), process.env.TONE)'),
    '.env': 'TONE=old',
  });
  sandbox.build();
  sandbox.write({ '.env': 'TONE=new' }).build();
  assert.is(sandbox.read('generated/p.txt'), 'new');
});

test('a path that another system cannot hold is written, with a warning', () => {
  const sandbox = project({ 'locus.plugins.json': ['./p.js'], 'p.js': writing('docs/aux.md') });
  assert.match(sandbox.build().output, "writes docs/aux.md, but Windows keeps the name 'aux' for a device");
  assert.ok(sandbox.has('generated/docs/aux.md'));
  const bad = ['NUL', 'com1/a.ts', 'a:b.txt', 'a./b', 'what?', 'Server.ts'];
  const chosen = [...bad, 'auxiliary.ts', 'com10.ts', '.con', 'a b/c.d.ts'];
  assert.equal(
    unportablePaths(chosen, [...chosen, 'server.ts']).map(([path]) => path),
    bad,
  );
});

test.run();
