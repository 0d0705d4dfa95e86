import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fuzzGrammar } from '../../../tools/fuzz/grammar.ts';
import { randomFrom } from '../../../tools/fuzz/random.ts';

test('mutated programs trip no sanitizer, and give the same trees as in wasm', async () => {
  const { faults, endings } = await fuzzGrammar(randomFrom(1), 200);
  assert.equal(faults, []);
  assert.ok(endings.get('whole') > 40 && endings.get('broken') > 40);
});

test.run();
