import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../../../tools/bench/workload.ts';
import { letterPattern } from '../base/letter-pattern.ts';

test("a pattern's twin for ASCII takes the same characters as Unicode's classes", () => {
  const characters = [...range(256).map((code) => String.fromCodePoint(code)), 'Ж', '\u0301', '٣', '𐐀'];
  for (const name of ['L', 'Lu', 'Ll', 'M', 'N', 'Nd', 'Cc']) {
    for (const source of [`^[\\p{${name}}]$`, `^[^\\p{${name}}_-]$`]) {
      const [twin, full] = [letterPattern(source), new RegExp(source, 'u')];
      assert.equal(
        characters.filter((character) => twin(character).test(character)),
        characters.filter((character) => full.test(character)),
        source,
      );
    }
  }
});

test.run();
