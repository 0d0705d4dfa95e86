import { invalid, within } from '../../errors.ts';
import type { Column, Entity, Relation } from '../entities.ts';

/**
 * Collects what a request touches while it is read. Roles are then checked before any statement runs, because
 * an adapter may itself need the database.
 */
export class Needs {
  /** The first place that needs each role. */
  readonly roles = new Map<string, string>();
  /** The entities whose records the answer holds. */
  readonly shown = new Set<Entity>();

  use({ roles }: Column | Relation, path: string): void {
    for (const role of roles) if (!this.roles.has(role)) this.roles.set(role, path);
  }

  member(entity: Entity, name: string, path: string): Column | Relation {
    const member = entity.columns.get(name) ?? entity.relations.get(name);
    if (!member) throw invalid(within(path, name), `${entity.name} has no such field`, 'unknown_field');
    this.use(member, within(path, name));
    return member;
  }
}
