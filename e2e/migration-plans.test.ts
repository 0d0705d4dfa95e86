import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Store } from '../packages/runtime/database/connection.ts';
import { inspect } from '../packages/runtime/database/migrations/inspect.ts';
import { layoutOf } from '../packages/runtime/database/migrations/layout.ts';
import { planSteps } from '../packages/runtime/database/migrations/plan.ts';
import { runSteps } from '../packages/runtime/database/migrations/sync.ts';
import { AWKWARD, newDatabase } from './support.ts';

const DEFAULTS = {
  String: [{ value: AWKWARD }, { value: '007' }, { call: 'uuid' }, { call: 'cuid' }, { call: 'nanoid' }],
  UUID: [{ call: 'uuid' }, { value: '0A0B0C0D-0000-4000-8000-000000000000' }],
  Integer: [{ value: -1 }, { value: 0 }, { call: 'autoincrement' }],
  BigInt: [{ value: '-9223372036854775808' }, { value: '5' }, { call: 'autoincrement' }],
  Float: [{ value: 1e21 }, { value: -0.5 }, { value: 3 }, { value: 1e-7 }],
  Decimal: [{ value: '-0.10' }, { value: '7' }, { value: '01.5' }],
  Boolean: [{ value: false }],
  DateTime: [{ call: 'now' }, { value: '1900-01-01T00:00:00.500Z' }],
  Json: [{ value: { bb: 1.5, a: [AWKWARD] } }, { value: 'text' }, { value: 1e21 }],
};
const NAMES = ['One', 'Two', `Long${'é'.repeat(28)}`];

const column = fc.constantFrom(...Object.keys(DEFAULTS)).chain((type) =>
  fc.oneof(
    fc.constant({ type, list: true }),
    fc.record({
      type: fc.constant(type),
      nullable: fc.boolean(),
      unique: fc.boolean(),
      default: fc.constantFrom(undefined, ...DEFAULTS[type]),
    }),
  ),
);
const table = fc.record({
  key: fc.constantFrom('id', 'a'),
  keyType: fc.constantFrom('Integer', 'BigInt', 'String', 'UUID'),
  columns: fc.dictionary(fc.constantFrom('a', 'b', 'c'), column),
  parent: fc.constantFrom(undefined, ...NAMES),
  onDelete: fc.constantFrom('cascade', 'restrict', 'set_null'),
  joined: fc.constantFrom(undefined, ...NAMES),
});
const schema = fc.dictionary(fc.constantFrom(...NAMES), table).map((tables) => {
  const entries = Object.entries(tables).map(([name, { key, keyType, columns, parent, onDelete, joined }], index) => {
    const link = tables[parent] && {
      parentId: { type: tables[parent].keyType, nullable: true, references: { table: parent, onDelete } },
    };
    const relations = tables[joined]
      ? { others: { kind: 'joined', target: joined, join: `_Join${index}`, side: 'A' } }
      : {};
    return [
      name,
      { key, columns: { ...columns, ...link, [key]: { type: keyType, default: DEFAULTS[keyType].at(-1) } }, relations },
    ];
  });
  return new Map(entries);
});

test('from any schema, the plan leads to any other, and leaves nothing to do', async () => {
  const store = new Store({ config: { connectionString: (await newDatabase('PostgreSQL')).DATABASE_URL } }, 'test');
  const property = fc.asyncProperty(schema, (next) =>
    store.transaction(async (transaction) => {
      await transaction.rows("SET LOCAL TIME ZONE 'UTC'");
      const wanted = layoutOf(next);
      await runSteps(transaction, planSteps(await inspect(transaction, wanted), wanted));
      assert.equal(planSteps(await inspect(transaction, wanted), wanted), []);
    }),
  );
  // Each schema meets the database that the one before it left.
  await fc.assert(property, { seed: 6, numRuns: 200, endOnFailure: true }).finally(() => store.close());
});

test.run();
