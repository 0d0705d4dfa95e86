import { SetupError } from '../../errors.ts';
import type { Schema } from '../schema.ts';
import { quoteName } from '../sql.ts';
import { joinEndsOf, joinName, joinedEntities, type JoinEnd } from './joins.ts';
import { layoutOf, objectName, type Layout, type TableLayout } from './layout.ts';
import { moveAtOnce, type Move } from './moves.ts';
import type { Step } from './plan.ts';

/** Without a table, `from` and `to` are tables. */
export interface Rename extends Move {
  table?: string;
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

/** Stops at a rename that the migrations or this database cannot follow. */
export function checkRenames(renames: Rename[], forFile: Renamer, forLive: Renamer): void {
  for (const rename of renames) {
    const { from, to } = rename;
    const flag = `--rename ${describeRename(rename)}`;
    if (!forFile.used.has(rename) && !forLive.used.has(rename))
      throw new SetupError(
        `${flag} does not fit. The database must have '${from}', the sources must have '${to}', and an earlier '${to}' must be renamed too. If both sides of a many-to-many relation have a new name, give a --rename for each.`,
      );
    if (forLive.blocked.has(rename))
      throw new SetupError(
        `${flag} cannot be made in this database, because 'locus dev' has added '${to}' beside '${from}'. Undo the edit while it runs, stop it, and make the edit again.`,
      );
  }
}

/** A join table that is to have another name, or to exchange its sides, or both. */
interface JoinMove extends Move {
  swaps: boolean;
}

/** Renames in a copy of a layout, and keeps the steps that do the same in the database. */
export class Renamer {
  readonly layout: Layout;
  readonly steps: Step[] = [];
  readonly used = new Set<Rename>();
  /** Those whose old name is there, and whose new name is taken. */
  readonly blocked = new Set<Rename>();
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
    this.renameEntities(ofTables.filter((rename) => !ofJoins.includes(rename)));
    for (const entity of new Set(ofFields.map((rename) => this.entityOf(rename))))
      this.renameColumns(
        entity,
        ofFields.filter((rename) => this.entityOf(rename) === entity),
      );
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

  private renameEntities(renames: Rename[]): void {
    const fitting = renames.filter(({ from, to }) => from !== to && this.layout.has(from) && this.wanted.has(to));
    const blocked = moveAtOnce(fitting, {
      isTaken: (name) => this.layout.has(name),
      park: (from, spare) => this.renameTable(from, spare),
      move: (rename, now) => {
        this.renameTable(now, rename.to, rename.from);
        this.entities.set(rename.from, rename.to);
        this.used.add(rename);
      },
    });
    for (const rename of blocked) this.blocked.add(rename);
  }

  /** A relation's name stands for its foreign key. */
  private renameColumns(entity: string, renames: Rename[]): void {
    const table = this.layout.get(entity);
    if (!table) return;
    const fits = ({ from, to }: Move): boolean =>
      from !== to && table.columns.has(from) && this.wanted.get(entity)?.columns.has(to) === true;
    const moves = renames.flatMap((rename) => {
      const move = [rename, { from: `${rename.from}Id`, to: `${rename.to}Id` }].find(fits);
      return move ? { ...move, rename } : [];
    });
    const blocked = moveAtOnce(moves, {
      isTaken: (name) => table.columns.has(name),
      park: (from, spare) => {
        const statements = [this.moveColumn(entity, table, from, spare)];
        this.steps.push({ summary: `Set ${entity}.${from} aside`, statements, implied: true });
      },
      move: ({ from, to, rename }, now) => {
        const statements = [this.moveColumn(entity, table, now, to)];
        this.steps.push({ summary: `Rename ${entity}.${from} to ${to}`, statements });
        this.used.add(rename);
      },
    });
    for (const { rename } of blocked) this.blocked.add(rename);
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

  /** `former` is the name that the user knows it by. A table that is only set aside has none. */
  private renameTable(from: string, to: string, former?: string): void {
    const table = this.layout.get(from);
    if (!table || from === to) return;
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
    const summary = former === undefined ? `Set ${from} aside` : `Rename ${former} to ${to}`;
    this.steps.push({ summary, statements, implied: former === undefined });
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
    const blocked = moveAtOnce(moves, {
      isTaken: (name) => this.layout.has(name),
      park: (from, spare) => this.renameTable(from, spare),
      move: (move, now) => this.moveJoin(move, now),
    });
    const stuck = blocked.find(({ from }) => this.wanted.has(from));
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
  private moveJoin({ from, to, swaps }: JoinMove, now = from): void {
    const table = this.layout.get(now);
    if (swaps && table) {
      const statements = [
        this.moveColumn(now, table, 'A', 'C'),
        this.moveColumn(now, table, 'B', 'A'),
        this.moveColumn(now, table, 'C', 'B'),
      ];
      this.steps.push({ summary: `Swap the sides of ${from}`, statements, implied: from !== to });
    }
    this.renameTable(now, to, from);
  }
}
