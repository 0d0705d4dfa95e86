import { readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { MAX_DEPTH, parse } from '../../compiler/syntax/tree.ts';
import { formatSource } from '../index.ts';
import { readMeaning } from '../meaning.ts';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
const inAction = (code) =>
  formatSource(`action a { ${code} }`)
    .split('\n')
    .slice(1, -2)
    .map((line) => line.slice(2));
const inUi = (markup) =>
  formatSource(`page A { ui {${markup}} }`)
    .split('\n')
    .slice(2, -3)
    .map((line) => line.slice(4));

test('an untidy program comes out in the one style', () => {
  assert.fixture(formatSource(fixture('untidy.locus')), fixture('tidy.locus'));
  assert.fixture(formatSource(fixture('tidy.locus')), fixture('tidy.locus'));
});

test('a file of nothing, or of comments only, stays so', () => {
  assert.is(formatSource(' \n;\n'), '');
  assert.is(formatSource('\n\n// a\n\n\n/* b */'), '// a\n\n/* b */\n');
});

test('a separator stays only where the next member would continue the last', () => {
  assert.equal(inAction('a = b; c(), d;;'), ['a = b', 'c()', 'd']);
  assert.equal(inAction('a = b, (c).d(); [e].f(); ++g'), ['a = b;', '(c).d();', '[e].f();', '++g']);
  assert.equal(inAction('let a; [b].c(); return; -d'), ['let a', '[b].c()', 'return', '-d']);
  assert.equal(inAction('return; /* b */ c()'), ['return;', '/* b */ c()']);
  assert.match(formatSource('database { entity A { b: belongs_to B; inverse: Code } }'), 'belongs_to B;\n');
  assert.match(formatSource('workflow A { steps { ping; pong } }'), '    ping\n    pong\n');
});

test('signs do not merge', () => {
  assert.equal(inAction('a = - -b + + ++c - ! d'), ['a = - -b + + ++c - !d']);
});

test('markup breaks only where that shows nothing new', () => {
  assert.equal(inUi('<p><b>a</b> <i>b</i></p>'), ['<p>', '  <b>a</b> <i>b</i>', '</p>']);
  assert.equal(inUi('<p> a  b </p>'), ['<p> a  b </p>']);
  assert.equal(inUi('<tr> <td /> <td /> </tr>'), ['<tr>', '  <td />', '  <td />', '</tr>']);
  const words = 'word '.repeat(19);
  assert.equal(inUi(`<p>${words}// shown</p>`), ['<p>', `  ${'word '.repeat(17)}word`, '  word // shown', '</p>']);
});

test('a syntax error gives no result', () => {
  for (const text of ['page A {', 'page A { ui { <p></b> } }', 'page A { on_load { } }'])
    assert.is(formatSource(text), undefined);
});

test('the check of a result notices a changed space, statement, style or comment', () => {
  const meaning = (text) => readMeaning('a.locus', text).meaning;
  const text =
    'component A { style_override { top: 0 /* a */ } action b { c; (d) } ui { <p><b>e</b> <i /></p> } } // f';
  assert.is(meaning(text.replaceAll(' { ', ' {\n')), meaning(text));
  for (const [from, to] of [
    ['> <', '>\n<'],
    [';', ''],
    ['top: 0', 'top:0'],
    ['/* a */', ''],
    ['// f', ''],
  ])
    assert.is.not(meaning(text.replace(from, to)), meaning(text), from);
});

test('the deepest nesting that the compiler takes is formatted', () => {
  const code = (open, close) => (count) => `action a { x = ${open.repeat(count)}1${close.repeat(count)} }`;
  const shapes = [
    ...[
      ['[', ']'],
      ['(', ')'],
      ['f(a, {b: ', '})'],
      ['f(() => {', '})'],
      ['!', ''],
      ['a ? b : ', ''],
      ['a => ', ''],
      ['', ' + 1'],
      ['', '.b()'],
      ['`${', '}`'],
      ['2 ** ', ''],
    ].map(([open, close]) => code(open, close)),
    (count) => `action a { ${'if a { b() } else '.repeat(count)} {} }`,
    (count) => `page A { ui { ${'<p>a '.repeat(count)}${'</p>'.repeat(count)} } }`,
  ];
  for (const shape of shapes) {
    const perLevel = parse(shape(11)).depth - parse(shape(10)).depth;
    const count = 10 + Math.floor((MAX_DEPTH - parse(shape(10)).depth) / perLevel);
    assert.type(formatSource(shape(count)), 'string', shape(1));
    assert.is(formatSource(shape(count + 1)), undefined, shape(1));
  }
});

test('very long lists, blocks and texts are formatted', () => {
  const count = 20_000;
  assert.is(inAction('a();'.repeat(count)).length, count);
  assert.is(inAction(`f(${'a,'.repeat(count)})`).length, count + 2);
  assert.ok(inUi(`<p>${'word '.repeat(count)}end</p>`).every((line) => line.length <= 96));
});

test.run();
