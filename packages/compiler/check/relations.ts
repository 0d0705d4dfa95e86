import { findAttribute, type Entity, type Loc, type Relation } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import {
  MAX_NAME_BYTES,
  freeName,
  lowerCamel,
  shortened,
  storedName,
  upperFirst,
  type Association,
  type Column,
  type ForeignKey,
  type ManyToMany,
  type Side,
  type Table,
} from '../model/index.ts';
import { isKnownAnnotation } from '../syntax/index.ts';
import { checkAnnotationNames } from './columns.ts';
import { byName } from './lookups.ts';
import { pairRelations, type End } from './relation-pairs.ts';

const OWNER_ANNOTATIONS = ['unique', 'map', 'policy', 'message'];

/** What the name of an implied column has to keep clear of. */
interface Naming {
  usedColumns: Set<Column>;
  relations: Map<Table, Map<string, Relation>>;
  /** Relations whose entity has no other to the same target. */
  onlyOnes: Set<Relation | undefined>;
}

export function reportUnknownEntity(
  name: string,
  loc: Loc,
  entities: ReadonlyMap<string, unknown>,
  reporter: Reporter,
): void {
  const fix = "Declare it in a 'database' block, or import its library.";
  reporter.undeclared('unknown-entity', {
    name,
    loc,
    problem: `Unknown entity '${name}'.`,
    candidates: entities.keys(),
    fix,
  });
}

/** Gives each table of a group its links and foreign keys. */
export function checkRelations(
  tables: ReadonlyMap<string, Table>,
  entities: ReadonlyMap<string, Entity>,
  reporter: Reporter,
): Association[] {
  const ends: End[] = [];
  const relations: Naming['relations'] = new Map();
  for (const table of tables.values()) {
    const distinct = byName(table.entity.relations);
    relations.set(table, distinct);
    for (const relation of table.entity.relations) {
      checkOptions(relation, reporter);
      const target = tables.get(relation.target);
      if (!target) reportUnknownEntity(relation.target, relation.targetLoc ?? relation.loc, entities, reporter);
      else if (distinct.get(relation.name) === relation) ends.push({ table, relation, target });
    }
  }
  pairRelations(ends, reporter);

  const found = new Map<End, Association>();
  const associations: Association[] = [];
  const onlyOnes = new Set(ends.filter(({ isOnly }) => isOnly).map(({ relation }) => relation));
  const naming: Naming = { usedColumns: new Set(), relations, onlyOnes };
  // Declared owners go first, so that an implied column never takes the name of theirs.
  for (const end of ends.toSorted(
    (a, b) => Number(b.relation.kind === 'belongs_to') - Number(a.relation.kind === 'belongs_to'),
  )) {
    if (found.has(end)) continue;
    const association = associate(end, naming, reporter);
    associations.push(association);
    found.set(end, association).set(end.opposite ?? end, association);
  }
  for (const end of ends) {
    const { table, relation, target } = end;
    const association = found.get(end);
    if (association)
      table.links.set(relation.name, { relation, target, many: relation.kind === 'has_many', association });
  }
  return associations;
}

function checkOptions(relation: Relation, reporter: Reporter): void {
  const { name, kind, loc } = relation;
  checkAnnotationNames(relation, reporter);
  for (const attribute of relation.attributes) {
    const fits =
      kind === 'belongs_to'
        ? OWNER_ANNOTATIONS.includes(attribute.kind)
        : attribute.kind === 'policy' || (attribute.kind === 'unique' && kind === 'has_one');
    if (!fits && isKnownAnnotation(attribute.kind))
      reporter.report(
        'invalid-annotation',
        attribute.loc,
        `@${attribute.kind} does not apply to a ${kind}. Remove it.`,
      );
  }
  if (relation.onDelete && kind !== 'belongs_to') {
    reporter.report(
      'invalid-relation',
      loc,
      `'on_delete' is for belongs_to only. Move it from '${name}' to the other side.`,
    );
  }
  if (relation.optional && kind === 'has_many')
    reporter.report('optional-list', loc, `'${name}' is a list, which cannot be optional. Remove the '?'.`);
}

function associate(end: End, naming: Naming, reporter: Reporter): Association {
  const here: Side = { table: end.table, relation: end.relation };
  const there: Side = { table: end.target, relation: end.opposite?.relation };
  const [kind, otherKind] = [end.relation.kind, there.relation?.kind];
  if (kind === 'has_many' && otherKind === 'has_many') return manyToMany(here, there);
  // Of two has_one, the side whose name sorts last holds the key, so that moving declarations changes no table.
  const holdsKey =
    kind === 'belongs_to' ||
    (kind === 'has_one' && (otherKind === 'has_many' || (otherKind === 'has_one' && sortKey(here) > sortKey(there))));
  return holdsKey ? foreignKey(here, there, naming, reporter) : foreignKey(there, here, naming, reporter);
}

function sortKey({ table, relation }: Side): string {
  return `${table.name} ${relation?.name}`;
}

function manyToMany(one: Side, other: Side): ManyToMany {
  const [a, b] = sortKey(one) < sortKey(other) ? [one, other] : [other, one];
  return { kind: 'many_to_many', name: shortened(`${a.table.name}_${a.relation?.name}`, MAX_NAME_BYTES - 1), a, b };
}

function keyColumnName(holder: Side, target: Side, { usedColumns, relations, onlyOnes }: Naming): string {
  if (holder.relation) return `${holder.relation.name}Id`;
  const isTaken = (name: string): boolean => {
    const column = holder.table.columns.get(name);
    return column ? usedColumns.has(column) : relations.get(holder.table)?.has(name) === true;
  };
  const owner = lowerCamel(target.table.name);
  const isOnlyOne = onlyOnes.has(target.relation);
  return freeName(
    isOnlyOne && !isTaken(`${owner}Id`) ? `${owner}Id` : `${owner}${upperFirst(target.relation?.name ?? '')}Id`,
    isTaken,
  );
}

function foreignKey(holder: Side, target: Side, naming: Naming, reporter: Reporter): ForeignKey {
  const { table, relation } = holder;
  const name = keyColumnName(holder, target, naming);
  const loc = (relation ?? target.relation ?? table.entity).loc;
  const optional = relation?.kind !== 'belongs_to' || relation.optional;
  const { type } = target.table.key;
  const attributes = relation?.attributes ?? [];

  const declared = table.columns.get(name);
  const column = declared ?? {
    name,
    stored: name,
    type,
    list: false,
    optional,
    nullable: optional,
    unique: false,
    attributes: [],
    loc,
  };
  const sameName = naming.relations.get(table)?.get(name);
  if (sameName)
    reporter.clash(
      'name-collision',
      sameName.loc,
      loc,
      `'${name}' is the name of the field that another relation implies.`,
      'Rename one.',
    );
  if (declared && (declared.type !== type || declared.list)) {
    reporter.report(
      'invalid-relation',
      declared.loc,
      `'${name}' holds the key of '${target.table.name}', so its type must be ${type}.`,
    );
  } else if (declared && relation?.optional && !declared.optional && !declared.nullable) {
    reporter.report(
      'invalid-relation',
      declared.loc,
      `'${relation.name}' is optional, so '${name}' must be too. Write '${type}?'.`,
    );
  }
  column.nullable ||= column.optional && !column.default;
  column.stored = storedName(findAttribute({ attributes }, 'map')?.to ?? column.stored);
  column.attributes = [...column.attributes, ...attributes];
  const unique =
    column.unique || findAttribute({ attributes }, 'unique') !== undefined || target.relation?.kind === 'has_one';
  column.unique = unique && column !== table.key;
  if (target.relation?.kind === 'has_many' && (unique || column === table.key)) {
    const problem = `'${name}' is unique, so '${target.table.name}' can have only one '${table.name}'.`;
    reporter.report('invalid-relation', target.relation.loc, `${problem} Make '${target.relation.name}' a has_one.`);
  }
  if (column === table.key) column.default = undefined;
  table.columns.set(name, column);
  naming.usedColumns.add(column);

  if (relation?.onDelete === 'set_null' && !column.nullable) {
    reporter.report(
      'invalid-relation',
      loc,
      `'on_delete: set_null' needs an optional relation. Write 'belongs_to ${target.table.name}?'.`,
    );
  }
  return {
    kind: 'foreign_key',
    holder,
    target,
    column,
    onDelete: relation?.onDelete ?? (column.nullable ? 'set_null' : 'restrict'),
  };
}
