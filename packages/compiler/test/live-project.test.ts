// After any edits, a watcher's build equals a clean one, and it has checked no more than it had to.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, toml } from '../../../tools/testing/sandbox.ts';
import { runBuild } from '../job/run-build.ts';
import { LiveProject } from '../live/project.ts';
import { assertEqualsClean, followRandomEdits } from './random-edits.ts';

const STEPS = Number(process.env.LOCUS_EDIT_STEPS ?? 400);
const FILES = ['app/a.locus', 'app/b.locus', 'app/sub/c.locus', 'lib/d.locus'];

function open(files = {}) {
  const sandbox = new Sandbox({
    'app/Locus.toml': toml('app', 'app'),
    'app/imports.locus': 'import "../lib"',
    'lib/Locus.toml': toml('library', 'lib'),
    ...Object.fromEntries(FILES.map((file) => [file, ''])),
    ...files,
  });
  const request = { projectRoot: sandbox.path('app'), cwd: sandbox.root, env: {} };
  const project = new LiveProject({ ...request, goal: 'write' });
  return {
    sandbox,
    project,
    build(changes = {}) {
      sandbox.write(changes);
      for (const [file, text] of Object.entries(changes)) project.setText(sandbox.path(file), text);
      return project.build();
    },
    clean: () => runBuild({ ...request, outDir: sandbox.path('unwritten'), goal: 'generate', cache: 'none' }),
  };
}

test('random edits of declarations that depend on each other', async () => {
  const { sandbox, project, build, clean } = open();
  try {
    const seen = await followRandomEdits(FILES, STEPS, async (files, step) => {
      const live = await build(files);
      assertEqualsClean(sandbox, live, await clean(), step);
      return live.ok;
    });
    assert.ok(seen.ok > STEPS / 3 && seen.failed > STEPS / 10, JSON.stringify(seen));
  } finally {
    await project.close();
  }
});

const chain = (type) =>
  `database { entity A { b: belongs_to B } entity B { c: belongs_to C } entity C { d: belongs_to D } entity D { n: ${type} } }`;

for (const [name, user, before, after] of [
  [
    'a field at the far end of a query',
    'action a { find(A, where: { b: { c: { d: { n: { contains: "x" } } } } }) }',
    chain('Text'),
    chain('Integer'),
  ],
  ['a name that a broken declaration seemed to have', 'page P { ui { <Card /> } }', 'component Card {', ''],
  ['a name that only the generator looks up', 'page P { ui { <table><tr /></table> } }', '', 'component tbody { }'],
]) {
  test(`a declaration follows ${name}`, async () => {
    const { sandbox, project, build, clean } = open({ 'app/a.locus': user, 'app/b.locus': before });
    try {
      await build();
      assertEqualsClean(sandbox, await build({ 'app/b.locus': after }), await clean(), name);
    } finally {
      await project.close();
    }
  });
}

test('only what changed, and what depends on it, is checked and written', async () => {
  const data = (field) => `database {
    entity A { ${field} b: belongs_to B }
    entity B { c: belongs_to C }
    entity C { n: Text }
  }`;
  const views = (text, param) => `page UsesA { on load { find(A) } ui { <p>${text}</p> } }
    page UsesC { on load { find(C) } }
    page ShowsCard { ui { <Card /> } }
    component Card { ${param} ui { <p /> } }`;
  const { project, build } = open({ 'lib/d.locus': data(''), 'app/a.locus': views('one', '') });
  const work = async (changes) => {
    const { parsedCount, checkedCount, written, ok } = await build(changes);
    return [ok, parsedCount, checkedCount, written.filter((path) => path.startsWith('react/'))];
  };
  try {
    assert.is((await build()).checkedCount, 4);
    assert.equal(await work({}), [true, 0, 0, []]);
    assert.equal(await work({ 'app/a.locus': `\n// moved\n${views('one', '')}` }), [true, 1, 0, []]);
    assert.equal(await work({ 'app/a.locus': views('two', '') }), [true, 1, 1, ['react/pages/UsesA.tsx']]);
    assert.equal(await work({ 'app/a.locus': views('two', 'param x') }), [true, 1, 2, ['react/components/Card.tsx']]);
    assert.equal(await work({ 'lib/d.locus': data('x: Text') }), [true, 1, 1, []]);
  } finally {
    await project.close();
  }
});

test.run();
