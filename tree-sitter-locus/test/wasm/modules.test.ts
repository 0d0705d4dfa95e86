import { readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Language, Parser, Query } from 'web-tree-sitter';
import { printSymbols } from '../../../tools/grammar/symbols.ts';
import { GRAMMAR, STAMP_SECTION, WASM_SOURCES, sourceStamp } from '../../../tools/grammar/toolchain.ts';
import { parse } from '../../engine/parser.ts';
import { assertSameTrees } from '../trees.ts';

await Parser.init();
const language = await Language.load(`${GRAMMAR}/tree-sitter-locus.wasm`);
const parser = new Parser().setLanguage(language);

for (const [file, sources] of Object.entries(WASM_SOURCES)) {
  test(`${file} was built from the committed C`, () => {
    const [stamp] = WebAssembly.Module.customSections(
      new WebAssembly.Module(readFileSync(`${GRAMMAR}/${file}`)),
      STAMP_SECTION,
    );
    assert.is(Buffer.from(stamp).toString(), sourceStamp(sources), "Run 'npm run grammar'.");
  });
}

test("the engine's names are the grammar's", async () => {
  assert.is(
    readFileSync(`${GRAMMAR}/engine/symbols.ts`, 'utf8'),
    await printSymbols(`${GRAMMAR}/tree-sitter-locus.wasm`),
  );
});

// Versions of tree-sitter recover from errors differently. The native binding has the engine's version, and is compared on those.
test('the engine and web-tree-sitter give the same trees', () => {
  assertSameTrees((source) => parser.parse(source), { damaged: false });
});

test('half a surrogate pair at the end is not joined with what an earlier source left there', () => {
  const { words } = parse('page A\ud801');
  parse('page A\ud801\udc00 { }');
  assert.equal(parse('page A\ud801').words, words);
});

function captures(query, source) {
  const found = new Query(language, readFileSync(`${GRAMMAR}/queries/${query}.scm`, 'utf8')).captures(
    parser.parse(source).rootNode,
  );
  return found.map(({ name, node, setProperties }) =>
    [name, node.text.trim(), ...Object.values(setProperties ?? {})].join(' | '),
  );
}

test('a style_override is injected as CSS', () => {
  assert.equal(captures('injections', 'component A { style_override { a { color: red } } }'), [
    'injection.content | a { color: red } | css',
  ]);
});

test('locals tell a definition from a reference', () => {
  const found = captures('locals', 'action greet(name: String) { const text = name }');
  for (const capture of [/^local\.definition.* name$/, /^local\.definition.* text$/, /^local\.reference.* name$/])
    assert.ok(
      found.some((line) => capture.test(line)),
      String(capture),
    );
});

test.run();
