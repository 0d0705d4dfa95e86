import type { Entity } from '../database/entities.ts';
import type { Needs } from '../database/queries/needs.ts';
import { isObject, type Row } from '../language/records.ts';
import type { Caller } from './access.ts';

/** Gives a record without the fields that the caller may not see. */
type Redact = (entity: Entity, record: Row) => Row;

/** Refuses a request that names a field whose role the caller lacks. */
export async function authorize(caller: Caller, needs: Needs): Promise<Redact> {
  for (const [role, path] of needs.roles) await caller.demand(role, path);
  const lacking = new Set<string>();
  for (const { columns } of needs.shown)
    for (const role of [...columns.values()].flatMap(({ roles }) => roles))
      if (!(await caller.verdict(role)).granted) lacking.add(role);

  const redact: Redact = (entity, record) => {
    const entries = Object.entries(record).flatMap(([name, value]): [string, unknown][] => {
      const target = entity.relations.get(name)?.target;
      if (!target) return entity.columns.get(name)?.roles.some((role) => lacking.has(role)) ? [] : [[name, value]];
      const inner = (item: unknown): unknown => (isObject(item) ? redact(target, item) : item);
      return [[name, Array.isArray(value) ? value.map(inner) : inner(value)]];
    });
    return Object.fromEntries(entries);
  };
  return lacking.size > 0 ? redact : (_, record) => record;
}
