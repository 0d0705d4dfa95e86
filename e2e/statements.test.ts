import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { splitStatements } from '../packages/runtime/database/migrations/script.ts';

const STATEMENTS = [
  "SELECT 'a;''b', 'c\\'",
  "SELECT E'a\\';b''\\\\'",
  'SELECT 1 AS "a;""b\'"',
  "SELECT $$;'$$, $é1$ $$; $é1$",
  'SELECT 1 AS a$b$, $1',
  "SELECT 1 -- it's; here\n + 2",
  "SELECT /* ; /* '; */ ; */ CASE WHEN true THEN 1 END",
  'CREATE RULE r AS ON DELETE TO t DO (SELECT 1; SELECT 2)',
  'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2; END',
];
const GAPS = [';', ';;\n', "; -- don't;\n", '; /* "; */ '];

test('a script is split into the statements that it was joined from', () => {
  const parts = fc.array(fc.tuple(fc.constantFrom(...STATEMENTS), fc.constantFrom(...GAPS)));
  const property = fc.property(parts, fc.constantFrom(...STATEMENTS), (pairs, last) => {
    const script = pairs.flat().join('') + last;
    const found = splitStatements(script);
    assert.equal(
      found.map(({ text }) => text),
      [...pairs.map(([statement]) => statement), last],
    );
    for (const { text, start } of found) assert.ok(script.startsWith(text, start));
  });
  fc.assert(property, { seed: 14 });
});

test.run();
