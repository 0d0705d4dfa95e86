import { readFileSync } from 'node:fs';
import { compile } from '@locus/nx/testing';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity } from '../../../tools/testing/sandbox.ts';

const everything = readFileSync(new URL('fixtures/everything.locus', import.meta.url), 'utf8');
const places = async (files) =>
  (await compile({ files })).diagnostics.map((d) => `${d.filePath}:${d.line}:${d.column} ${d.rule}`);

test('one build reports the errors of every file and stage', async () => {
  const files = {
    'a.locus': 'database { entity A { title String } }',
    'b.locus': entity('B', 'title: Strng') + entity('C'),
    'c.locus': `${entity('C')}page P { ui { <Missing /> } }`,
  };
  assert.equal(await places(files), [
    'a.locus:1:29 syntax',
    'b.locus:1:30 unknown-type',
    'c.locus:1:19 duplicate-declaration',
    'c.locus:2:16 unknown-component',
  ]);
});

for (const [members, words] of [
  ['ui { <p>{name}</p> }', "Unknown name 'name'. Declare it"],
  ['ui { <p>{cuont}</p> }', "Did you mean 'count'?"],
  ['ui { <p>{count = 2}</p> }', 'Markup cannot change anything'],
  ['ui { <p>{setCount(2)}</p> }', 'Markup cannot change anything'],
  ['ui { <p for:each={n in count}>{n}</p> }', 'A loop needs a list'],
  ['ui { <p>{[1].map(n => findOne(A, n))}</p> }', 'Markup cannot wait'],
  ['ui { <p>{count ? <b>a</b> : 0}</p> }', 'Use <if> or for:each'],
  ['action a { while (count < 3) { count += 1 } }', "Locus has no 'while'"],
  ['action a { for n in [1] { break } }', "Locus has no 'break'"],
  ['action a { for (let i = 0; i < 3; i++) { count += 1 } }', "Loop with 'for item in list'"],
  ['action a { switch (count) { case 1: count = 2 } }', "Use 'if' and 'else if'"],
]) {
  test(`${members} is refused`, async () => {
    const { diagnostics } = await compile({
      files: { 'a.locus': `${entity('A')} page P { state { count: Integer = 0 } ${members} }` },
    });
    assert.equal(
      diagnostics.map(({ severity }) => severity),
      ['error'],
    );
    assert.match(diagnostics[0].message, words);
  });
}

for (const [source, words] of [
  ['action a() { } workflow W { trigger { manual } steps { a() } }', "write 'run' in front"],
  ['action a() { } workflow W { trigger { manual } steps { if true { run a() } } }', "Write 'branch {"],
  ['action a() { } workflow W { trigger { manual } steps { for n in [1] { run a() } } }', "Write 'forEach item"],
  ['database { enum Size { small large } }', '@enum("a", "b")'],
  ['page P {\n  state { n: Integer = 0\n  ui { <p>{n}</p> }\n}', "missing its '}'"],
  ['page P { ui { <Button variant="primry">a</Button> } }', "Did you mean 'primary'?"],
]) {
  test(`${source} is told what to write`, async () => {
    assert.match((await compile({ files: { 'a.locus': source } })).diagnostics[0].message, words);
  });
}

test("a variant of the app's own is no slip", async () => {
  assert.equal(await places({ 'a.locus': 'page P { ui { <Button variant="outline">a</Button> } }' }), []);
});

test('a name from a broken declaration is not reported as unknown too', async () => {
  const found = await places({
    'a.locus': 'database { entity Post { title: } }',
    'b.locus': 'page P { on load { find(Post) } }',
  });
  assert.equal(
    found.map((place) => place.split(':')[0]),
    ['a.locus'],
  );
});

test('a frame marks the word, and a near name is suggested', () => {
  const { stderr, status } = new Sandbox({ 'a.locus': 'database {\n\tentity A { n: Integr }\n}' }).locus('check');
  assert.is(status, 1);
  assert.match(
    stderr,
    "Did you mean 'Integer'?\n  a.locus:2:16\n    2 |     entity A { n: Integr }\n      |                   ^^^^^^\n",
  );
});

test('a duplicate shows both places', async () => {
  const [{ filePath, related }] = (await compile({ files: { 'a.locus': 'page P { }', 'b.locus': '\npage P { }' } }))
    .errors;
  assert.equal([filePath, related[0].filePath, related[0].line], ['b.locus', 'a.locus', 1]);
});

for (const [source, expected] of [
  ['database { entity A { title String } }', "':'"],
  ['page P { on_load { } }', 'on load'],
  ['component C { style: override { } }', 'style_override'],
  ['page P { ui { <a></b> } }', '</a>'],
  ['database { entity A {', "'}'"],
  ['databse { }', 'database'],
  ['workflow W { trigger { manual } steps { delay } }', "'{'"],
]) {
  test(`${source} is answered with ${expected}`, async () => {
    const { errors } = await compile({ files: { 'a.locus': source } });
    assert.match(errors[0].message, expected);
  });
}

test('any mutation of a program gives outputs or placed errors, and never throws', async () => {
  const tokens = everything.split(/(?<=\W)|(?=\W)/);
  const index = fc.nat(tokens.length - 1);
  const edit = fc.tuple(
    index,
    fc.oneof(
      fc.constant(''),
      index.map((from) => tokens[from]),
    ),
  );
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    const source = edits.reduce((all, [at, text]) => all.with(at, text), tokens).join('');
    const { ok, errors, artifacts } = await compile({ files: { 'a.locus': source } });
    assert.is(ok, 'server.ts' in artifacts);
    assert.is(ok, errors.length === 0);
    for (const { line, column } of errors) assert.ok(column >= 1 && column <= source.split('\n')[line - 1].length + 1);
  });
  await fc.assert(property, { seed: 2, numRuns: 400 });
});

test('a query or a write that would be refused when it runs is reported', async () => {
  const data =
    'database { entity Book { title: String  state: String @enum("in") @default("in")  shelf: belongs_to Shelf? } entity Shelf { books: has_many Book } }';
  const cases = {
    'find(Book, where: { title: { contians: "a" } })': 'unknown-parameter',
    'find(Shelf, where: { books: { any: {} } })': 'unknown-parameter',
    'find(Shelf, where: { books: { some: { titel: "a" } } })': 'unknown-field',
    'find(Book, orderBy: { title: "up" })': 'unknown-parameter',
    'find(Book, orderBy: "titel")': 'unknown-field',
    'find(Book, include: { title: true })': 'type-mismatch',
    'find(Shelf, include: { books: { limit: 1 } })': 'unknown-parameter',
    'create(Shelf, { books: { add: [] } })': 'unknown-parameter',
    'create(Shelf, { books: { create: [{ }] } })': 'missing-field',
    'create(Book, { id: 1, title: "a" })': 'refused-value',
    'update(Book, 1, { title: null })': 'refused-value',
    'find(Book, where: { shelf: { is: { id: { in: [1] } } }, OR: [{ shelf: null }] }, orderBy: { shelf: { id: "desc" } })':
      undefined,
  };
  for (const [code, rule] of Object.entries(cases)) {
    const { errors, warnings } = await compile({ files: { 'a.locus': `${data}\naction it() { ${code} }` } });
    assert.equal(
      [...errors, ...warnings].map((found) => found.rule),
      rule ? [rule] : [],
      code,
    );
  }
});

test.run();
