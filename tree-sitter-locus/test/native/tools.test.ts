// These need a C++ compiler, and Cargo where the tree-sitter command line cannot be downloaded.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { GRAMMAR, buildNativeBinding, installCli } from '../../../tools/grammar/toolchain.ts';
import { Sandbox } from '../../../tools/testing/sandbox.ts';
import { assertSameTrees } from '../trees.ts';

const cli = installCli();
buildNativeBinding();
const require = createRequire(`${GRAMMAR}/`);
const read = (file) => readFileSync(`${GRAMMAR}/${file}`, 'utf8');

test('the corpus and the highlight tests pass', () => {
  const sandbox = new Sandbox();
  assert.match(
    sandbox.must(cli, ['test', '--grammar-path', GRAMMAR], { TREE_SITTER_LIBDIR: sandbox.root }).output,
    /failed parses: 0;/,
  );
});

test('the committed parser is what grammar.js gives', () => {
  const sandbox = new Sandbox(
    Object.fromEntries(['grammar.js', 'tree-sitter.json', 'package.json'].map((file) => [file, read(file)])),
  );
  sandbox.must(cli, ['generate']);
  for (const file of ['src/parser.c', 'src/grammar.json', 'src/node-types.json'])
    assert.ok(sandbox.read(file) === read(file), `${file} is out of step. Run 'npm run grammar'.`);
});

for (const damaged of [false, true]) {
  test(`the engine and the native binding agree on ${damaged ? 'damaged' : 'whole'} programs`, () => {
    const Parser = require('tree-sitter');
    const parser = new Parser();
    parser.setLanguage(require('./bindings/node'));
    assertSameTrees((source) => parser.parse(source), { damaged });
  });
}

test.run();
