import { compile } from '@locus/nx/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { RULES } from '../diagnostics/rules/index.ts';

for (const [rule, { example, severity, code }] of Object.entries(RULES)) {
  if (!example) continue;
  test(`${rule}: the wrong example breaks it, and the right one is clean`, async () => {
    const wrong = await compile({ files: { 'main.locus': example.wrong } });
    assert.equal([...new Set(wrong.diagnostics.map((found) => `${found.rule} ${found.code}`))], [`${rule} ${code}`]);
    assert.is(wrong.ok, severity === 'warning');
    assert.equal((await compile({ files: { 'main.locus': example.right } })).diagnostics, []);
  });
}

test.run();
