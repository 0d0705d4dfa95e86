import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fuzzArguments } from '../../../tools/fuzz/arguments.ts';
import { randomFrom } from '../../../tools/fuzz/random.ts';

test('any arguments end in a result or a message, and never in a crash', async () => {
  const { faults, endings } = await fuzzArguments(randomFrom(1), 800);
  assert.equal(faults, []);
  assert.ok(['read', 'refused', 'status 0', 'status 2'].every((ending) => endings.has(ending)));
});

test.run();
