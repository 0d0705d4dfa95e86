import { inspect } from 'node:util';

function plainCopy(this: object): object {
  return { ...this };
}

/**
 * Gives an object members that call `read` before each use, and keep their values in `values`. They are accessors and
 * not a proxy, because `structuredClone` refuses a proxy.
 */
export function withLazyMembers<Target extends object>(
  target: object,
  keys: readonly (keyof Target & string)[],
  values: Partial<Target>,
  read: (key: keyof Target & string) => void,
): Target {
  for (const key of keys) {
    Object.defineProperty(target, key, {
      enumerable: true,
      configurable: true,
      get() {
        read(key);
        return values[key];
      },
      set(value: Target[typeof key]) {
        read(key);
        values[key] = value;
      },
    });
  }
  return Object.defineProperty(target, inspect.custom, { value: plainCopy }) as Target;
}

/** False if a plugin has deleted one of the members, or has put a plain one in its place. */
export function hasLazyMembers(target: object, keys: readonly string[]): boolean {
  return keys.every((key) => Object.getOwnPropertyDescriptor(target, key)?.get !== undefined);
}
