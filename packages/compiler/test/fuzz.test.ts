import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fuzzCompiler } from '../../../tools/fuzz/compiler.ts';
import { randomFrom } from '../../../tools/fuzz/random.ts';

test('a mutated program gives output that parses or errors with a place, and the formatter takes it', async () => {
  const { faults, endings } = await fuzzCompiler(randomFrom(1), 150);
  assert.equal(faults, []);
  assert.ok(['built', 'refused', 'broken'].every((ending) => endings.get(ending) > 10));
});

test.run();
