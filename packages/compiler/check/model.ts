import type { Entity, TypeAlias } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import type { Model, Table, TableGroup } from '../model/model.ts';
import { checkGroup } from './entities.ts';
import type { Memory } from './memory.ts';
import type { Types } from './types.ts';

/** The entities that relations join, each group in the order of declaration. */
function groupEntities(entities: ReadonlyMap<string, Entity>): Entity[][] {
  const leaders = new Map<Entity, Entity>();
  const leaderOf = (entity: Entity): Entity => {
    let leader = entity;
    for (let next = leaders.get(leader); next; next = leaders.get(leader)) leader = next;
    // Shortening the whole way keeps a long chain of relations from being walked again.
    for (let member = entity; member !== leader;) {
      const next = leaders.get(member) ?? leader;
      leaders.set(member, leader);
      member = next;
    }
    return leader;
  };
  for (const entity of entities.values()) {
    for (const { target } of entity.relations) {
      const [own, other] = [leaderOf(entity), leaderOf(entities.get(target) ?? entity)];
      if (own !== other) leaders.set(own, other);
    }
  }
  const groups = new Map<Entity, Entity[]>();
  for (const entity of entities.values()) {
    const leader = leaderOf(entity);
    if (!groups.get(leader)?.push(entity)) groups.set(leader, [entity]);
  }
  return [...groups.values()];
}

/** A table follows from its entity, the aliases, and the entities at the other ends of its associations. */
function setRevisions({ tables, associations }: TableGroup, aliases: TypeAlias[], memory: Memory): void {
  const related = new Map<Table, object[]>(tables.map((table) => [table, []]));
  for (const association of associations) {
    const [one, other] =
      association.kind === 'many_to_many' ? [association.a, association.b] : [association.holder, association.target];
    related.get(one.table)?.push(other.table.entity);
    related.get(other.table)?.push(one.table.entity);
  }
  for (const [table, others] of related)
    table.revision = memory.each('revision', table.entity, [aliases, ...others], () => table.revision);
}

export function checkModel(
  entities: ReadonlyMap<string, Entity>,
  declaredAliases: TypeAlias[],
  types: Types,
  reporter: Reporter,
  memory: Memory,
): Model {
  const aliases = memory.once('alias list', declaredAliases, () => declaredAliases);
  return memory.once('model', [entities, aliases], () => {
    const groups = groupEntities(entities).map((members) =>
      memory.each('group', members[0] ?? members, [aliases, ...members], () => {
        const group = checkGroup(members, entities, types, reporter);
        setRevisions(group, aliases, memory);
        return group;
      }),
    );
    const byEntity = new Map<Entity, Table>();
    for (const { tables } of groups) for (const table of tables) byEntity.set(table.entity, table);
    const tables = new Map<string, Table>();
    for (const [name, entity] of entities) {
      const table = byEntity.get(entity);
      if (table) tables.set(name, table);
    }
    return { tables, groups };
  });
}
