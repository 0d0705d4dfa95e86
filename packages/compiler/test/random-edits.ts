// Random edits of declarations that depend on each other.
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { digest } from '../base/files.ts';
import { printManifest } from '../output/manifest.ts';
import { VARIANTS } from './live-variants.ts';

const SEED = Number(process.env.LOCUS_EDIT_SEED ?? 8);

function render(paths, slots) {
  return Object.fromEntries(
    paths.map((file, index) => {
      const own = slots.filter((slot) => slot.file === index).toSorted((a, b) => a.order - b.order);
      const texts = own.map(({ text, gap }) => gap + text.replace(/^!/, ''));
      const entities = texts.filter((text) => /\bentity /.test(text));
      const others = texts.filter((text) => !entities.includes(text));
      const text = [...(entities.length > 0 ? [`database {\n${entities.join('\n')}\n}`] : []), ...others].join('\n');
      return [file, own[0]?.order % 2 ? text.replaceAll('\n', '\r\n') : text];
    }),
  );
}

/** `build` gets the text of each path, and says whether it built. After two failures the last good program is back. */
export async function followRandomEdits(paths, steps, build) {
  const slots = VARIANTS.map((versions, order) => ({
    versions,
    text: versions[0],
    file: order % paths.length,
    order,
    gap: '',
  }));
  const number = fc.noBias(fc.nat(1e6));
  const kinds = fc.constantFrom('swap', 'swap', 'swap', 'swap', 'swap', 'move', 'gap', 'damage');
  const step = fc.array(fc.tuple(kinds, number, number), { minLength: 1, maxLength: 2 });
  const seen = { ok: 0, failed: 0 };
  let [lastGood, failures] = [structuredClone(slots), 0];
  for (const [index, edits] of fc.sample(step, { seed: SEED, numRuns: steps }).entries()) {
    if (failures > 1) slots.splice(0, slots.length, ...structuredClone(lastGood));
    for (const [kind, which, how] of edits) {
      const slot = slots[which % slots.length];
      if (kind === 'swap') slot.text = slot.versions[how % slot.versions.length];
      else if (kind === 'move') Object.assign(slot, { file: how % paths.length, order: how % 97 });
      else if (kind === 'gap') slot.gap = ['', '\n\n', '/* 😀 */ ', '// é\n'][how % 4];
      else if (how % 2) slot.text = slot.text.replace(/[}:]/, '');
    }
    const ok = await build(render(paths, slots), `step ${index}`);
    seen[ok ? 'ok' : 'failed']++;
    failures = ok ? 0 : failures + 1;
    if (ok) lastGood = structuredClone(slots);
  }
  return seen;
}

/** `clean` is the report of a build that had no cache, and wrote nothing. */
export function assertEqualsClean(sandbox, report, clean, label) {
  deepStrictEqual(report.diagnostics, clean.diagnostics);
  if (!report.ok) return;
  const hashes = new Map([...clean.outputs].map(([path, text]) => [path, digest(text)]));
  const expected = [...clean.outputs, ['BUILD_MANIFEST.json', printManifest(hashes)]];
  const bytes = expected.map(([path, text]) => [path, Buffer.from(text).toString('latin1')]);
  assert.equal(sandbox.snapshot('app/generated'), Object.fromEntries(bytes), label);
}
