import { fileURLToPath } from 'node:url';
import { compile } from '@locus/nx/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';

const plugin = fileURLToPath(new URL('../src/index.ts', import.meta.url));

async function errorsOf(step) {
  const files = { 'main.locus': `workflow Ship { trigger { manual } steps {\n${step}\n} }` };
  return (await compile({ files, plugins: [plugin] })).errors.map(({ column, message }) => `${column}: ${message}`);
}

test('right commands pass', async () => {
  for (const step of [
    'notify team ops info All is well',
    'deploy 1.2.3 to staging',
    'deploy 1.2.3 to production check /healthz wait 5',
  ])
    assert.equal(await errorsOf(step), []);
});

test('a wrong word is an error at that word', async () => {
  assert.equal(await errorsOf('deploy 1.2 to staging'), [
    "8: Expected a version such as 1.2.3 for 'version', but found '1.2'.",
  ]);
  assert.equal(await errorsOf('notify team sales info Hi'), ["13: Expected 'ops' or 'support', but found 'sales'."]);
});

test.run();
