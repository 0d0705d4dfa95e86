type Members = Record<string, unknown>;

/**
 * Remembers a declaration member by member. Most plugins only read it, and seeing that they did is far cheaper than
 * repairing and checking it again. It takes only what the compiler made, which has no cycles.
 */
export class Snapshot {
  private readonly lists: unknown[][] = [];
  private readonly nodes: Members[] = [];
  /** Each list's length and items. */
  private readonly items: unknown[] = [];
  /** Each node's keys and values, and then the node. */
  private readonly members: unknown[] = [];

  add(value: unknown): this {
    if (typeof value !== 'object' || value === null) return this;
    if (Array.isArray(value)) {
      this.lists.push(value);
      this.items.push(value.length);
      for (const item of value) this.items.push(item);
      for (const item of value) this.add(item);
    } else {
      const node = value as Members;
      const start = this.members.length;
      this.nodes.push(node);
      for (const key in node) this.members.push(key, node[key]);
      for (let at = start, end = this.members.push(node) - 1; at < end; at += 2) {
        // Places are half of all objects, and what is in them shapes no check and no output.
        if (this.members[at] !== 'loc') this.add(this.members[at + 1]);
      }
    }
    return this;
  }

  get isUnchanged(): boolean {
    const { items, members } = this;
    let at = 0;
    for (const list of this.lists) {
      if (list.length !== items[at++]) return false;
      for (let index = 0; index < list.length; index++) if (list[index] !== items[at++]) return false;
    }
    at = 0;
    for (const node of this.nodes) {
      for (const key in node) if (key !== members[at++] || node[key] !== members[at++]) return false;
      if (node !== members[at++]) return false;
    }
    return true;
  }
}
