import { compile } from '@locus/nx/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import plugin from '../src/index.ts';

const SOURCE = `database {
  entity Order {
    note: String
    total: Float
    parent: belongs_to Order?
  }
}`;
const lint = (options) => compile({ files: { 'main.locus': SOURCE }, plugins: [[plugin, options]] });

test('each error is at the place that breaks a rule', async () => {
  const { errors } = await lint({ requiredFields: ['createdAt'] });
  assert.equal(
    errors.map(({ line, column }) => `${line}:${column}`),
    ['2:10', '3:5', '4:12', '5:5'],
  );
});

test('as warnings they let the build pass', async () => {
  const { ok, warnings } = await lint({ severity: 'warning' });
  assert.equal([ok, warnings.length], [true, 3]);
});

test.run();
