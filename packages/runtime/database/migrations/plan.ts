import { isDeepStrictEqual } from 'node:util';
import { quoteName } from '../sql.ts';
import { alterColumn, declareColumn } from './columns.ts';
import { joinedEntities } from './joins.ts';
import type { ColumnLayout, Layout, ReferenceLayout, TableLayout } from './layout.ts';

/** One change, as a person would count them. */
export interface Step {
  summary: string;
  statements: string[];
  /** The rows that it would take something from. */
  loses?: { table: string; column?: string; where: string };
  /** Whether it only takes away something that the app does not use. */
  removes?: boolean;
  /** Whether it is a part of making a table, and goes without saying. */
  implied?: boolean;
  /** Whether any row makes it fail. */
  onlyIfEmpty?: boolean;
  /** What to do if the rows that are there make it fail. */
  advice?: string;
}

// Additions say IF NOT EXISTS, because a migration may meet a database where `locus dev` has made them already.

const alter = (table: string, clause: string): string => `ALTER TABLE ${quoteName(table)} ${clause}`;

function declareKey(key: NonNullable<TableLayout['key']>): string {
  return `CONSTRAINT ${quoteName(key.name)} PRIMARY KEY (${key.columns.map(quoteName).join(', ')})`;
}

function createTable(name: string, { columns, key }: TableLayout): Step {
  const lines = [
    ...[...columns].map(([column, layout]) => declareColumn(column, layout)),
    ...(key ? [declareKey(key)] : []),
  ];
  return {
    summary: `Create ${name}`,
    statements: [`CREATE TABLE IF NOT EXISTS ${quoteName(name)} (\n  ${lines.join(',\n  ')}\n)`],
  };
}

function addColumn(table: string, column: string, layout: ColumnLayout): Step {
  const onlyIfEmpty = !layout.nullable && !layout.identity && layout.default === undefined;
  return {
    summary: `Add ${table}.${column}`,
    statements: [alter(table, `ADD COLUMN IF NOT EXISTS ${declareColumn(column, layout)}`)],
    onlyIfEmpty,
    advice: onlyIfEmpty
      ? "The rows that are there would have no value. Give the field a @default or a '?'."
      : undefined,
  };
}

/**
 * A foreign key that is to point at another table, or at another key of its table. Its stored values would name
 * unrelated records there, so the links are removed.
 */
function removeLinks(table: string, column: string, old: TableLayout, wanted: TableLayout): Step[] {
  const [before, after] = [old, wanted].map(({ references }) =>
    [...references.values()].find((reference) => reference.column === column),
  );
  if (!before || !after || (before.table === after.table && before.key === after.key)) return [];
  const describe = ({ table: target, key }: ReferenceLayout): string =>
    before.table === after.table ? `${target}.${key}` : target;
  const summary = `Point ${table}.${column} at ${describe(after)} in place of ${describe(before)}, and remove its links`;
  const name = quoteName(column);
  const loses = { table, column, where: `${name} IS NOT NULL` };
  if (joinedEntities(old)) return [{ summary, statements: [`DELETE FROM ${quoteName(table)}`], loses }];
  const isOptional = wanted.columns.get(column)?.nullable === true;
  const statements = [
    ...(isOptional ? [alter(table, `ALTER COLUMN ${name} DROP NOT NULL`)] : []),
    `UPDATE ${quoteName(table)} SET ${name} = NULL WHERE ${loses.where}`,
  ];
  const advice = `The rows that are there would have no ${after.table}. Give the relation a '?' until they have one, or move the links in a migration of your own.`;
  return [{ summary, statements, loses, onlyIfEmpty: !isOptional, advice }];
}

function alterTable(table: string, old: TableLayout, wanted: TableLayout): Step[] {
  const steps: Step[] = [];
  const movesKey = !isDeepStrictEqual(old.key?.columns, wanted.key?.columns);
  if (movesKey && old.key)
    steps.push({
      summary: `Drop the key of ${table}`,
      statements: [alter(table, `DROP CONSTRAINT IF EXISTS ${quoteName(old.key.name)}`)],
    });
  for (const column of old.columns.keys()) {
    if (wanted.columns.has(column)) continue;
    steps.push({
      summary: `Drop ${table}.${column}`,
      statements: [alter(table, `DROP COLUMN IF EXISTS ${quoteName(column)}`)],
      loses: { table, column, where: `${quoteName(column)} IS NOT NULL` },
      removes: true,
    });
  }
  for (const [column, layout] of wanted.columns) {
    const before = old.columns.get(column);
    if (before) steps.push(...removeLinks(table, column, old, wanted), ...alterColumn(table, column, before, layout));
    else steps.push(addColumn(table, column, layout));
  }
  if (movesKey && wanted.key)
    steps.push({
      summary: `Make ${table}.${wanted.key.columns.join()} the key`,
      statements: [alter(table, `ADD ${declareKey(wanted.key)}`)],
      advice: 'Some rows have the same value there. Mend them first.',
    });
  return steps;
}

/** The steps from one layout to another, in an order that works. */
export function planSteps(old: Layout, wanted: Layout): Step[] {
  const typeIn = (layout: Layout, table: string, column: string): string | undefined =>
    layout.get(table)?.columns.get(column)?.type;
  const isRetyped = (table: string, column: string): boolean =>
    typeIn(old, table, column) !== typeIn(wanted, table, column);
  const keeps = (table: string, name: string, reference: ReferenceLayout): boolean =>
    isDeepStrictEqual(old.get(table)?.references.get(name), wanted.get(table)?.references.get(name)) &&
    !isRetyped(table, reference.column) &&
    !isRetyped(reference.table, reference.key);
  const [unlinks, drops, changes, indexes, links]: [Step[], Step[], Step[], Step[], Step[]] = [[], [], [], [], []];

  for (const [table, layout] of old) {
    const after = wanted.get(table);
    const side = (column: string): Partial<Step> => ({ removes: true, implied: !after?.columns.has(column) });
    for (const [name, reference] of layout.references) {
      if (keeps(table, name, reference)) continue;
      const statements = [alter(table, `DROP CONSTRAINT IF EXISTS ${quoteName(name)}`)];
      unlinks.push({ summary: `Drop the foreign key ${name}`, statements, ...side(reference.column) });
    }
    for (const [name, index] of after ? layout.indexes : []) {
      if (isDeepStrictEqual(index, after?.indexes.get(name))) continue;
      const statements = [`DROP INDEX IF EXISTS ${quoteName(name)}`];
      unlinks.push({ summary: `Drop the index ${name}`, statements, ...side(index.column) });
    }
    if (after) continue;
    const statements = [`DROP TABLE IF EXISTS ${quoteName(table)}`];
    drops.push({ summary: `Drop ${table}`, statements, loses: { table, where: 'TRUE' }, removes: true });
  }

  for (const [table, layout] of wanted) {
    const before = old.get(table);
    changes.push(...(before ? alterTable(table, before, layout) : [createTable(table, layout)]));
    for (const [name, index] of layout.indexes) {
      if (isDeepStrictEqual(index, before?.indexes.get(name))) continue;
      const { column, unique } = index;
      indexes.push({
        summary: unique ? `Make ${table}.${column} unique` : `Index ${table}.${column}`,
        statements: [
          `CREATE ${unique ? 'UNIQUE ' : ''}INDEX IF NOT EXISTS ${quoteName(name)} ON ${quoteName(table)} (${quoteName(column)})`,
        ],
        implied: !before?.columns.has(column),
        advice: unique ? 'Some rows have the same value there. Mend them, or remove @unique.' : undefined,
      });
    }
    for (const [name, reference] of layout.references) {
      if (keeps(table, name, reference)) continue;
      const { column, table: target, key, onDelete } = reference;
      const declared = `FOREIGN KEY (${quoteName(column)}) REFERENCES ${quoteName(target)} (${quoteName(key)})`;
      links.push({
        summary: `Link ${table}.${column} to ${target}`,
        statements: [
          alter(
            table,
            `DROP CONSTRAINT IF EXISTS ${quoteName(name)},\n  ADD CONSTRAINT ${quoteName(name)} ${declared} ON DELETE ${onDelete} ON UPDATE CASCADE`,
          ),
        ],
        implied: !before?.columns.has(column),
        advice: `Some rows name no ${target}. Mend them first.`,
      });
    }
  }
  return [...unlinks, ...drops, ...changes, ...indexes, ...links];
}

export function summaries(steps: Step[]): string[] {
  return steps.filter(({ implied }) => !implied).map(({ summary }) => summary);
}
