// Held from the start, as plugin code may replace them.
const { defineProperty, getOwnPropertyDescriptor, getPrototypeOf, isExtensible, ownKeys } = Reflect;
const { is } = Object;

type Key = string | symbol;

interface ObjectState {
  object: object;
  prototype: object | null;
  isExtensible: boolean;
  keys: Key[];
  /** In the order of `keys`. Undefined for a property that is not compared. */
  descriptors: (PropertyDescriptor | undefined)[];
}

function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

function isPrototype(object: object): boolean {
  const constructor: unknown = getOwnPropertyDescriptor(object, 'constructor')?.value;
  return typeof constructor === 'function' && constructor.prototype === object;
}

function isSameProperty(before: PropertyDescriptor, now: PropertyDescriptor | undefined): boolean {
  return (
    now !== undefined &&
    is(before.value, now.value) &&
    before.get === now.get &&
    before.set === now.set &&
    before.writable === now.writable &&
    before.enumerable === now.enumerable &&
    before.configurable === now.configurable
  );
}

function isUnchanged(state: ObjectState): boolean {
  const { object, keys, descriptors } = state;
  if (getPrototypeOf(object) !== state.prototype || isExtensible(object) !== state.isExtensible) return false;
  const keysNow = ownKeys(object);
  if (keysNow.length !== keys.length) return false;
  return keys.every((key, index) => {
    const before = descriptors[index];
    return key === keysNow[index] && (!before || isSameProperty(before, getOwnPropertyDescriptor(object, key)));
  });
}

/** The state of all objects that can be reached from some roots, to tell later whether any has been changed. */
export class ObjectSnapshot {
  private readonly seen: WeakSet<object>;
  private readonly ignoredKeys: Set<Key>;
  private readonly states: ObjectState[] = [];
  /** For state that is not in a property's descriptor. Each says whether its state is as it was. */
  private readonly probes: (() => boolean)[] = [];
  private wasSetterCalled = false;

  /** The snapshot does not look into the ignored objects, nor at the values of the ignored keys. */
  constructor(ignored: { objects: unknown[]; keys: Key[] }) {
    this.seen = new WeakSet(ignored.objects.filter(isObject));
    this.ignoredKeys = new Set(ignored.keys);
  }

  get isUnchanged(): boolean {
    return !this.wasSetterCalled && this.states.every(isUnchanged) && this.probes.every((probe) => probe());
  }

  /** An object that the snapshot has already keeps its earlier state. */
  add(object: unknown): void {
    if (!isObject(object) || this.seen.has(object)) return;
    this.seen.add(object);
    if (ArrayBuffer.isView(object)) return;
    const keys = ownKeys(object);
    const prototype = getPrototypeOf(object);
    const state: ObjectState = { object, prototype, isExtensible: isExtensible(object), keys, descriptors: [] };
    this.states.push(state);
    this.add(prototype);
    // A prototype's accessors are about its instances, and RegExp's are about the latest match.
    const hasOwnAccessors = !isPrototype(object) && object !== RegExp;
    if (hasOwnAccessors && (object instanceof Map || object instanceof Set)) this.addEntries(object);
    keys.forEach((key, index) => {
      if (this.ignoredKeys.has(key)) return;
      // Functions are most of the objects, and passing over these two properties of theirs shortens a comparison.
      if (typeof object === 'function' && (key === 'name' || key === 'length')) return;
      const descriptor = getOwnPropertyDescriptor(object, key);
      state.descriptors[index] = descriptor;
      this.add(descriptor?.value);
      if (!descriptor?.get || !hasOwnAccessors || typeof key !== 'string') return;
      if (descriptor.configurable) this.followAccessor(state, key, descriptor);
      // Reading one that is not enumerable may print that it is deprecated.
      else if (descriptor.enumerable) this.addFixedAccessor(object, key);
    });
  }

  private addEntries(collection: Map<unknown, unknown> | Set<unknown>): void {
    const list = (): unknown[] => [...collection.entries()].flat();
    const before = list();
    for (const item of before) this.add(item);
    this.probes.push(() => {
      const now = list();
      return now.length === before.length && now.every((item, index) => is(item, before[index]));
    });
  }

  private addFixedAccessor(object: object, key: string): void {
    const value: unknown = Reflect.get(object, key);
    this.add(value);
    this.probes.push(() => is(Reflect.get(object, key), value));
  }

  /**
   * Node loads many globals and exports in their getters, so reading them all would cost more than a new thread does.
   * Such a value joins the snapshot when it is first read, before the reader can change it. Some setters keep their
   * value where no descriptor shows it, so any call of one counts as a change.
   */
  private followAccessor({ object, keys, descriptors }: ObjectState, key: string, original: PropertyDescriptor): void {
    const index = keys.indexOf(key);
    const read = (self: unknown): unknown => {
      const wasIntact = isSameProperty(followed, getOwnPropertyDescriptor(object, key));
      const { wasSetterCalled } = this;
      const value: unknown = original.get?.call(self);
      // The getter may have put its value in its own place, also by way of the setter.
      this.wasSetterCalled = wasSetterCalled;
      if (wasIntact) descriptors[index] = getOwnPropertyDescriptor(object, key);
      this.add(value);
      return value;
    };
    const write = (self: unknown, value: unknown): void => {
      this.wasSetterCalled = true;
      original.set?.call(self, value);
    };
    const followed: PropertyDescriptor = {
      ...original,
      get() {
        return read(this);
      },
      set:
        original.set &&
        function (this: unknown, value: unknown) {
          write(this, value);
        },
    };
    defineProperty(object, key, followed);
    descriptors[index] = followed;
  }
}
