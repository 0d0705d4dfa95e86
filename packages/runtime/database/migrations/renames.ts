import { SetupError } from '../../errors.ts';
import type { Schema } from '../schema.ts';
import { quoteName } from '../sql.ts';
import { joinEndsOf, joinName, joinedEntities, type JoinEnd } from './joins.ts';
import { layoutOf, objectName, type Layout, type TableLayout } from './layout.ts';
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

/** A join table that is to have another name, or to exchange its sides, or both. */
interface JoinMove {
  from: string;
  to: string;
  swaps: boolean;
}

/** Renames in a copy of a layout, and keeps the steps that do the same in the database. */
export class Renamer {
  readonly layout: Layout;
  readonly steps: Step[] = [];
  readonly used = new Set<Rename>();
  private readonly schema: Schema;
  private readonly wanted: Layout;
  /** The new name of each entity that has one. */
  private readonly entities = new Map<string, string>();

  constructor(layout: Layout, schema: Schema, renames: Rename[]) {
    this.layout = structuredClone(layout);
    this.schema = schema;
    this.wanted = layoutOf(schema);
    const ofTables = renames.filter(({ table }) => table === undefined);
    const ofJoins = ofTables.filter(({ from }) => joinedEntities(layout.get(from)));
    const ofFields = renames.filter(({ table }) => table !== undefined);
    for (const rename of ofTables) {
      if (ofJoins.includes(rename) || !this.renameTable(rename.from, rename.to)) continue;
      this.entities.set(rename.from, rename.to);
      this.used.add(rename);
    }
    for (const rename of ofFields) if (this.renameField(rename)) this.used.add(rename);
    this.followRelations(ofFields);
    for (const rename of ofJoins) if (this.renameJoin(rename)) this.used.add(rename);
    this.followEntities();
    for (const rename of ofFields) if (this.needsNoStep(rename, ofFields, layout)) this.used.add(rename);
  }

  private entityOf({ table = '' }: Rename): string {
    return this.entities.get(table) ?? table;
  }

  private formerName(entity: string): string {
    return [...this.entities].find(([, name]) => name === entity)?.[0] ?? entity;
  }

  /** A relation's name stands for its foreign key. */
  private renameField(rename: Rename): boolean {
    const { from, to } = rename;
    const entity = this.entityOf(rename);
    return this.renameColumn(entity, from, to) || this.renameColumn(entity, `${from}Id`, `${to}Id`);
  }

  /** A database does not know the name of a `has_many`, a `has_one` or a side B, so their links are in place already. */
  private needsNoStep(rename: Rename, all: Rename[], before: Layout): boolean {
    const { from, to } = rename;
    const entity = this.entityOf(rename);
    const relations = new Map(Object.entries(this.schema.get(entity)?.relations ?? {}));
    const relation = relations.get(to);
    if (!relation || relation.kind === 'parent') return false;
    const alongside = all.filter((other) => this.entityOf(other) === entity);
    const hasLeft = !relations.has(from) || alongside.some((other) => other.to === from);
    const wasFree = !before.has(joinName(this.formerName(entity), to)) || alongside.some((other) => other.from === to);
    if (relation.kind === 'joined') return hasLeft && wasFree && this.layout.has(relation.join);
    const { stored = relation.column } = this.schema.get(relation.target)?.columns[relation.column] ?? {};
    return hasLeft && wasFree && this.layout.get(relation.target)?.columns.has(stored) === true;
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
    return `ALTER TABLE IF EXISTS ${quoteName(name)} RENAME COLUMN ${quoteName(from)} TO ${quoteName(to)}`;
  }

  /** Each join table goes where the relation that was its side A is now, whichever side that has become. */
  private followRelations(renames: Rename[]): void {
    const moves = joinEndsOf(this.schema).flatMap((end) => this.moveFor(end, renames) ?? []);
    // A table can take a name only once another has given it up.
    const nextMove = (): number => moves.findIndex(({ from, to }) => from === to || !this.layout.has(to));
    for (let next = nextMove(); next >= 0; next = nextMove())
      moves.splice(next, 1).forEach((move) => this.moveJoin(move));
    const stuck = moves.find(({ from }) => this.wanted.has(from));
    if (stuck)
      throw new SetupError(
        `The links in ${stuck.from} cannot move to ${stuck.to}, which holds other links. Make these changes in two migrations, with a name that is free in between.`,
      );
  }

  private moveFor({ entity, relation, target, join, side }: JoinEnd, renames: Rename[]): JoinMove | undefined {
    const own = renames.filter((rename) => this.entityOf(rename) === entity);
    const rename = own.find(({ to }) => to === relation);
    const isNew = !rename && own.some(({ from }) => from === relation);
    const from = joinName(this.formerName(entity), rename?.from ?? relation);
    const [a, b] = joinedEntities(this.layout.get(from)) ?? [];
    if (isNew || a !== entity || b !== target) return undefined;
    if (rename) this.used.add(rename);
    return from === join && side === 'A' ? undefined : { from, to: join, swaps: side === 'B' };
  }

  /** For a rename that names the join table itself. */
  private renameJoin({ from, to }: Rename): boolean {
    if (!this.layout.has(from)) return this.layout.has(to);
    const [a, b] = joinedEntities(this.layout.get(from)) ?? [];
    if (a === b)
      throw new SetupError(
        `${from} links ${a} with itself, so a new name for the table does not say which way its links point. Name the relation instead, as in --rename ${a}.${from.replace(`_${a}_`, '')}=NEW.`,
      );
    return this.moveJoinByEntities(from, to);
  }

  /** A relation is often renamed along with its target. If two entities have only one join table, it is still theirs. */
  private followEntities(): void {
    const pairOf = (table: TableLayout): string | undefined => joinedEntities(table)?.sort().join();
    const onlyIn = (layout: Layout, other: Layout, pair: string | undefined): string[] =>
      [...layout].filter(([name, table]) => !other.has(name) && pairOf(table) === pair).map(([name]) => name);
    const renamed = new Set(this.entities.values());
    for (const [name, table] of new Map(this.layout)) {
      const [a = '', b = ''] = joinedEntities(table) ?? [];
      if (a === b || this.wanted.has(name) || !(renamed.has(a) || renamed.has(b))) continue;
      const leaving = onlyIn(this.layout, this.wanted, pairOf(table));
      const [coming, ...others] = onlyIn(this.wanted, this.layout, pairOf(table));
      if (leaving.length === 1 && coming !== undefined && others.length === 0) this.moveJoinByEntities(name, coming);
    }
  }

  private moveJoinByEntities(from: string, to: string): boolean {
    const [a] = joinedEntities(this.layout.get(from)) ?? [];
    const [, wantedB] = joinedEntities(this.wanted.get(to)) ?? [];
    if (wantedB === undefined || this.layout.has(to)) return false;
    this.moveJoin({ from, to, swaps: a === wantedB });
    return true;
  }

  /** The sides change under the old name, so a database that has the new table already is left alone. */
  private moveJoin({ from, to, swaps }: JoinMove): void {
    const table = this.layout.get(from);
    if (swaps && table) {
      const statements = [
        this.moveColumn(from, table, 'A', 'C'),
        this.moveColumn(from, table, 'B', 'A'),
        this.moveColumn(from, table, 'C', 'B'),
      ];
      this.steps.push({ summary: `Swap the sides of ${from}`, statements, implied: from !== to });
    }
    this.renameTable(from, to);
  }
}
