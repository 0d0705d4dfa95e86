import { SetupError } from '../../errors.ts';
import { quoteName } from '../sql.ts';
import { objectName, type Layout, type TableLayout } from './layout.ts';
import type { Step } from './plan.ts';

/** Without a table, `from` and `to` are tables. */
export interface Rename {
  table?: string;
  from: string;
  to: string;
}

export function readRename(text: string): Rename {
  const [, table, from, to] = /^(?:([^.=]+)\.)?([^=]+)=([^=]+)$/.exec(text.trim()) ?? [];
  if (from === undefined || to === undefined)
    throw new SetupError(
      `'${text}' is not a rename. Write Post.title=headline for a field, or Post=Article for an entity.`,
    );
  return { table, from, to: table !== undefined && to.startsWith(`${table}.`) ? to.slice(table.length + 1) : to };
}

export function describeRename({ table, from, to }: Rename): string {
  return `${table === undefined ? '' : `${table}.`}${from}=${to}`;
}

function targetsOf(table: TableLayout | undefined): string[] {
  return ['A', 'B'].flatMap(
    (side) => [...(table?.references.values() ?? [])].find(({ column }) => column === side)?.table ?? [],
  );
}

/** Renames in a copy of a layout, and keeps the steps that do the same in the database. */
export class Renamer {
  readonly layout: Layout;
  readonly steps: Step[] = [];
  readonly used = new Set<Rename>();
  private readonly wanted: Layout;

  constructor(layout: Layout, wanted: Layout, renames: Rename[]) {
    this.layout = structuredClone(layout);
    this.wanted = wanted;
    const tables = renames.filter((rename) => rename.table === undefined && this.renameTable(rename.from, rename.to));
    const newName = (table: string): string => tables.find(({ from }) => from === table)?.to ?? table;
    for (const rename of renames) {
      const { table, from, to } = rename;
      // A relation's name stands for its foreign key, or for its join table.
      const isUsed =
        table === undefined
          ? tables.includes(rename)
          : this.renameColumn(newName(table), from, to) ||
            this.renameColumn(newName(table), `${from}Id`, `${to}Id`) ||
            this.renameTable(`_${table}_${from}`, `_${newName(table)}_${to}`);
      if (isUsed) this.used.add(rename);
    }
    for (const { to } of tables) this.renameJoinTables(to);
  }

  private renameTable(from: string, to: string): boolean {
    const table = this.layout.get(from);
    if (!table || this.layout.has(to) || !this.wanted.has(to)) return false;
    const statements = [`ALTER TABLE IF EXISTS ${quoteName(from)} RENAME TO ${quoteName(to)}`];
    if (table.key) {
      statements.push(
        `ALTER INDEX IF EXISTS ${quoteName(table.key.name)} RENAME TO ${quoteName(objectName(to, 'key'))}`,
      );
      table.key.name = objectName(to, 'key');
    }
    this.layout.set(to, table).delete(from);
    for (const { references } of this.layout.values())
      for (const reference of references.values()) if (reference.table === from) reference.table = to;
    this.steps.push({ summary: `Rename ${from} to ${to}`, statements });
    return true;
  }

  private renameColumn(name: string, from: string, to: string): boolean {
    const table = this.layout.get(name);
    if (!table?.columns.has(from) || table.columns.has(to) || !this.wanted.get(name)?.columns.has(to)) return false;
    this.steps.push({
      summary: `Rename ${name}.${from} to ${to}`,
      statements: [this.moveColumn(name, table, from, to)],
    });
    return true;
  }

  private moveColumn(name: string, table: TableLayout, from: string, to: string): string {
    const renamed = (column: string): string => (column === from ? to : column);
    table.columns = new Map([...table.columns].map(([column, layout]) => [renamed(column), layout]));
    if (table.key) table.key.columns = table.key.columns.map(renamed);
    for (const part of [...table.indexes.values(), ...table.references.values()]) part.column = renamed(part.column);
    for (const { references } of this.layout.values())
      for (const reference of references.values()) if (reference.table === name) reference.key = renamed(reference.key);
    return `ALTER TABLE ${quoteName(name)} RENAME COLUMN ${quoteName(from)} TO ${quoteName(to)}`;
  }

  /** A join table is named after the entity that sorts first, and that one is its side A. A rename can change both. */
  private renameJoinTables(entity: string): void {
    const joins = (layout: Layout, other: Layout): [string, string][] =>
      [...layout]
        .filter(([name, table]) => name.startsWith('_') && !other.has(name) && targetsOf(table).includes(entity))
        .map(([name, table]) => [name, targetsOf(table).sort().join()]);
    const [leaving, coming] = [joins(this.layout, this.wanted), joins(this.wanted, this.layout)];
    const field = (name: string): string => name.slice(name.lastIndexOf('_'));
    for (const [from, pair] of leaving) {
      const candidates = coming.filter(([, other]) => other === pair).map(([name]) => name);
      const isOnlyOne = candidates.length === 1 && leaving.filter(([, other]) => other === pair).length === 1;
      const to = isOnlyOne ? candidates[0] : candidates.find((name) => field(name) === field(from));
      if (to !== undefined) this.renameTable(from, to);
    }
    for (const [name, table] of this.layout) {
      const [now, wanted] = [targetsOf(table), targetsOf(this.wanted.get(name))];
      if (!name.startsWith('_') || now[0] === now[1] || now.toReversed().join() !== wanted.join()) continue;
      const moves = ['A C', 'B A', 'C B'].map((move) => this.moveColumn(name, table, move.charAt(0), move.charAt(2)));
      this.steps.push({ summary: `Swap the sides of ${name}`, statements: moves, implied: true });
    }
  }
}
