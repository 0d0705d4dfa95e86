// A new process that starts from the stored graph gives what a clean build does, and checks no more than it has to.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../../../tools/bench/workload.ts';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { runBuild } from '../job/run-build.ts';
import { assertEqualsClean, followRandomEdits } from './random-edits.ts';

const STEPS = Number(process.env.LOCUS_EDIT_STEPS ?? 300);

function open(files) {
  const sandbox = new Sandbox({
    'app/Locus.toml': toml('app', 'app'),
    'app/imports.locus': 'import "../lib"',
    'lib/Locus.toml': toml('library', 'lib'),
    ...files,
  });
  const request = { projectRoot: sandbox.path('app'), cwd: sandbox.root, env: {} };
  return {
    sandbox,
    /** An empty file is removed. */
    async build(changes = {}, label = '') {
      for (const [file, text] of Object.entries(changes))
        if (text === '') sandbox.remove(file);
        else sandbox.write({ [file]: text });
      const report = await runBuild({ ...request, goal: 'write', cache: 'full' });
      const clean = await runBuild({ ...request, outDir: sandbox.path('unwritten'), goal: 'generate', cache: 'none' });
      assertEqualsClean(sandbox, report, clean, label);
      return report;
    },
  };
}

test('random edits of declarations that depend on each other', async () => {
  const paths = range(40).map((n) => `${n % 5 ? 'app' : 'lib'}/f${n}.locus`);
  const { build } = open({});
  let spared = 0;
  const seen = await followRandomEdits(paths, STEPS, async (files, step) => {
    const { ok, checkedCount } = await build(files, step);
    spared += Number(checkedCount <= 3);
    return ok;
  });
  assert.ok(spared > STEPS / 2 && seen.failed > STEPS / 10, JSON.stringify({ ...seen, spared }));
});

const flow = (name, steps) => `workflow ${name} { trigger { manual } steps { ${steps} } }`;

/** The sources at first, the next text of the first one, and how many declarations with code have to be checked. None for an error. */
const CASES = {
  'only itself': [['page A { ui { one } }', 'page B { }'], 'page A { ui { two } }', 1],
  'neither what it uses nor the other users': [
    ['page A { ui { <Card /> } }', 'component Card { }', 'page B { ui { <Card /> } }'],
    'page A { ui { <Card /><Card /> } }',
    1,
  ],
  'nothing for a line above': [['component Card { }', 'page A { ui { <Card /> } }'], '\ncomponent Card { }', 0],
  'users of its users': [
    ['store A { action a() { } }', 'store B { action b() { A.a() } }', 'page C { on load { B.b() } }'],
    'store A { action a() { await 1 } }',
    2,
  ],
  'a user of a name that it has begun to declare': [
    ['// none', 'page B { ui { <Button /> } }'],
    'component Button { }',
    2,
  ],
  'a name that only the generator looks up': [
    ['// none', 'page B { ui { <table><tr /></table> } }'],
    'component tbody { }',
    1,
  ],
  'an entity that points at it': [[entity('A'), entity('B', 'a: belongs_to A')], entity('A', 'id: UUID'), 0],
  'an entity that it has stopped pointing at': [[entity('A', 'bs: has_many B'), entity('B')], entity('A'), 0],
  'an entity with a field of its type': [['type T = Text', entity('B', 't: T'), 'type U = T'], 'type T = Integer', 0],
  'a model that Prisma needs another name for': [['// none', entity('Café'), 'page C { }'], entity('Cafe'), 0],
  'the other workflows that run an action': [
    [flow('A', 'run x()'), 'page B { action x() { } }', flow('C', 'run x()')],
    flow('A', ''),
    1,
  ],
  'a file that is gone': [[`${entity('A')} page A { }`, entity('B')], '', 0],
  'a warning with a suggestion, elsewhere': [['page A { }', 'page B { ui { <blink2 /> } }'], 'page A { ui { a } }', 2],
  'no other warning': [['page A { }', 'page lower { ui { <Button variant="primry" /> } }'], 'page A { ui { a } }', 1],
  'a warning that has moved': [
    ['page A { ui { <Button variant="primry" /> } }'],
    '\npage A { ui { <Button variant="primry" /> } }',
    1,
  ],
  'a token that is no longer set twice': [
    ['design_system { spacing { s: 1 } }', 'design_system { spacing { s: 2 } }'],
    'design_system { spacing { m: 1 } }',
    0,
  ],
  'a duplicate': [['page A { }', 'upload B { field a mime: [text/csv] }'], 'upload B { field a mime: [text/csv] }'],
  'a name that differs in case': [['page A { }', 'component Card { }'], 'component CARD { }'],
  'an alias with the name of an entity': [['page A { }', entity('B')], 'type B = Text'],
  'a route that is taken': [['page A { }', 'page B(route: "/x/:a") { }'], 'page A(route: "/x/:b") { }'],
  'an action that has become ambiguous': [
    ['page A { }', 'page B { action x() { } }', flow('C', 'run x()')],
    'page A { action x() { } }',
  ],
  'a suggestion from elsewhere': [['page A { }', 'component Card { }'], 'page A { ui { <Cart /> } }'],
};

for (const [name, [sources, edited, checked]] of Object.entries(CASES)) {
  test(`an edit reaches ${name}`, async () => {
    const { build } = open(Object.fromEntries(sources.map((text, n) => [`app/f${n}.locus`, text])));
    assert.equal((await build()).ok, true);
    const { ok, checkedCount } = await build({ 'app/f0.locus': edited });
    assert.is(ok, checked !== undefined);
    if (ok) assert.is(checkedCount, checked);
    assert.ok((await build({ 'app/f0.locus': sources[0] })).ok);
  });
}

test('libraries that change places give their declarations in the new order', async () => {
  const { build } = open({
    'lib/a.locus': entity('A'),
    'two/Locus.toml': toml('library', 'two'),
    'two/b.locus': entity('B'),
  });
  await build({ 'app/imports.locus': 'import "../lib" import "../two"' });
  assert.ok((await build({ 'app/imports.locus': 'import "../two" import "../lib"' })).ok);
});

test('a new name for the app reaches the files for the whole app', async () => {
  const { build } = open({ 'app/a.locus': entity('A') });
  await build();
  assert.ok((await build({ 'app/Locus.toml': toml('app', 'renamed') })).written.includes('openapi.json'));
});

test('an output that was changed or removed is made again, although its source is the same', async () => {
  const { build } = open({ 'app/a.locus': 'page A { }', 'app/b.locus': 'page B { }' });
  await build();
  for (const [index, text] of ['tampered', ''].entries()) {
    const { written } = await build({
      'app/generated/react/pages/B.tsx': text,
      'app/a.locus': `page A { ui { ${index} } }`,
    });
    assert.equal(written.toSorted(), ['react/pages/A.tsx', 'react/pages/B.tsx']);
  }
});

test('the command counts the outputs that it kept, and follows assets', () => {
  const { sandbox } = open({
    'app/a.locus': 'page A { ui { <img src={asset("a.txt")} /> } }',
    'app/public/a.txt': '1',
  });
  const [, total] = /(\d+) written/.exec(sandbox.build('--src app').stdout);
  const { stdout } = sandbox.write({ 'app/public/a.txt': '2' }).build('--src app --debug');
  assert.match(stdout, new RegExp(`checked 0 declarations, generated 0 files\\n.* 1 written, ${total - 1} unchanged`));
  assert.equal(sandbox.snapshot('app/generated'), sandbox.cleanBuild('app'));
  sandbox.remove('app/public/a.txt');
  assert.equal(
    sandbox.diagnose('build --src app').map(({ rule }) => rule),
    ['unknown-asset'],
  );
});

test.run();
