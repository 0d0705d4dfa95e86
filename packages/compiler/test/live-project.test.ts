// After any edits, a watcher's build equals a clean one, and it has checked no more than it had to.
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, toml } from '../../../tools/testing/sandbox.ts';
import { runBuild } from '../build.ts';
import { LiveProject } from '../live/project.ts';
import { printManifest } from '../output/manifest.ts';
import { digest } from '../files.ts';
import { VARIANTS } from './live-variants.ts';

const SEED = Number(process.env.LOCUS_EDIT_SEED ?? 8);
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

function render(slots) {
  return Object.fromEntries(
    FILES.map((file, index) => {
      const own = slots.filter((slot) => slot.file === index).toSorted((a, b) => a.order - b.order);
      const texts = own.map(({ text, gap }) => gap + text.replace(/^!/, ''));
      const entities = texts.filter((text) => /\bentity /.test(text));
      const others = texts.filter((text) => !entities.includes(text));
      const text = [`database {\n${entities.join('\n')}\n}`, ...others].join('\n');
      return [file, own[0]?.order % 2 ? text.replaceAll('\n', '\r\n') : text];
    }),
  );
}

test('random edits of declarations that depend on each other', async () => {
  const { sandbox, project, build, clean } = open();
  const slots = VARIANTS.map((versions, order) => ({ versions, text: versions[0], file: order % 4, order, gap: '' }));
  const number = fc.noBias(fc.nat(1e6));
  const step = fc.tuple(
    fc.constantFrom('swap', 'swap', 'swap', 'swap', 'swap', 'move', 'gap', 'damage'),
    number,
    number,
  );
  const seen = { ok: 0, failed: 0 };
  let [lastGood, failures] = [structuredClone(slots), 0];
  try {
    for (const [index, edits] of fc
      .sample(fc.array(step, { minLength: 1, maxLength: 2 }), { seed: SEED, numRuns: STEPS })
      .entries()) {
      if (failures > 1) slots.splice(0, slots.length, ...structuredClone(lastGood));
      for (const [kind, which, how] of edits) {
        const slot = slots[which % slots.length];
        if (kind === 'swap') slot.text = slot.versions[how % slot.versions.length];
        else if (kind === 'move') Object.assign(slot, { file: how % FILES.length, order: how % 97 });
        else if (kind === 'gap') slot.gap = ['', '\n\n', '/* 😀 */ ', '// é\n'][how % 4];
        else if (how % 2) slot.text = slot.text.replace(/[}:]/, '');
      }
      const [live, fresh] = [await build(render(slots)), await clean()];
      deepStrictEqual(live.diagnostics, fresh.diagnostics);
      seen[live.ok ? 'ok' : 'failed']++;
      failures = live.ok ? 0 : failures + 1;
      if (!live.ok) continue;
      lastGood = structuredClone(slots);
      const hashes = new Map([...fresh.outputs].map(([path, text]) => [path, digest(text)]));
      const expected = [...fresh.outputs, ['BUILD_MANIFEST.json', printManifest(hashes)]];
      const bytes = expected.map(([path, text]) => [path, Buffer.from(text).toString('latin1')]);
      assert.equal(sandbox.snapshot('app/generated'), Object.fromEntries(bytes), `step ${index}`);
    }
  } finally {
    await project.close();
  }
  assert.ok(seen.ok > STEPS / 3 && seen.failed > STEPS / 10, JSON.stringify(seen));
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
    const { project, build, clean } = open({ 'app/a.locus': user, 'app/b.locus': before });
    try {
      await build();
      const [live, fresh] = [await build({ 'app/b.locus': after }), await clean()];
      deepStrictEqual([live.diagnostics, live.outputs], [fresh.diagnostics, fresh.outputs]);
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
