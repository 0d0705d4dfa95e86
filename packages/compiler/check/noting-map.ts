/**
 * An index that tells of each look-up, whether or not it finds something. Going through all of it tells nothing: the
 * checks do that only for a suggestion, which is never kept.
 */
export class NotingMap<Value> implements ReadonlyMap<string, Value> {
  readonly map: ReadonlyMap<string, Value>;
  private readonly note: (name: string) => void;

  constructor(map: ReadonlyMap<string, Value>, note: (name: string) => void) {
    this.map = map;
    this.note = note;
  }

  get(name: string): Value | undefined {
    this.note(name);
    return this.map.get(name);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  get size(): number {
    return this.map.size;
  }

  keys = (): MapIterator<string> => this.map.keys();
  values = (): MapIterator<Value> => this.map.values();
  entries = (): MapIterator<[string, Value]> => this.map.entries();
  forEach: ReadonlyMap<string, Value>['forEach'] = (visit) => this.map.forEach(visit);
  [Symbol.iterator] = this.entries;
}
