/** An entity, by its position among the program's. */
interface Member {
  name: string;
  position: number;
  /** In order: itself, and each entity that a relation joins to it, whichever of the two declares that. */
  related: number[];
}

/** Entities that relations join, directly or through each other, in the order of declaration. */
export type EntityGroup = Member[];

/** `targets` are the names that each entity's relations lead to. A second entity of one name is in no group. */
export function findGroups(positions: ReadonlyMap<string, number>, targets: readonly string[][]): EntityGroup[] {
  const members = new Map<number, Member>();
  for (const [name, position] of positions) members.set(position, { name, position, related: [position] });
  for (const member of members.values()) {
    for (const target of targets[member.position] ?? []) {
      const other = members.get(positions.get(target) ?? -1);
      if (!other) continue;
      member.related.push(other.position);
      other.related.push(member.position);
    }
  }
  const groups: EntityGroup[] = [];
  // The loop leaves out the members that an earlier group has taken.
  for (const first of members.values()) {
    const group = [first];
    members.delete(first.position);
    for (const member of group) {
      member.related = [...new Set(member.related)].sort((a, b) => a - b);
      for (const position of member.related) {
        const next = members.get(position);
        if (next) group.push(next);
        members.delete(position);
      }
    }
    groups.push(group.sort((a, b) => a.position - b.position));
  }
  return groups;
}
