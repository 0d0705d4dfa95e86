// The objects that `import * as` gives.
import { compareText } from '../../base/index.ts';

export type Namespace = Record<string, unknown>;
export type Getter = [name: string, get: () => unknown];

/** A name that is there already keeps its getter. The names stay sorted, as a real namespace's are. */
export function addExports(namespace: Namespace, getters: Getter[]): void {
  const added = getters.filter(([name]) => !Object.hasOwn(namespace, name));
  if (added.length === 0) return;
  const descriptors = new Map(Object.entries(Object.getOwnPropertyDescriptors(namespace)));
  for (const [name, get] of added) descriptors.set(name, { get, enumerable: true, configurable: true });
  for (const [name, descriptor] of [...descriptors].sort(([a], [b]) => compareText(a, b))) {
    Reflect.deleteProperty(namespace, name);
    Object.defineProperty(namespace, name, descriptor);
  }
}

/** `require` gives this object too, and compiled CommonJS tells it by the flag. */
export function createNamespace(): Namespace {
  return Object.defineProperty({}, '__esModule', { value: true, configurable: true });
}

/** Getters for the enumerable members of an object, except `default`. */
export function namedExports(holder: unknown): Getter[] {
  if (Object(holder) !== holder) return [];
  const members = holder as Namespace;
  return Object.keys(members).flatMap((name): Getter[] => (name === 'default' ? [] : [[name, () => members[name]]]));
}

/**
 * Whether CommonJS that was compiled from an ES module, and says so with `__esModule`, gives that file its own `default`,
 * as it does in TypeScript. `.mjs` and `.mts` ask for Node's rule, by which `default` is all of `module.exports`.
 */
export function honoursFlag(importer: string): boolean {
  return !/\.m[jt]s$/.test(importer);
}

/** For what CommonJS exports. */
export function namespaceOfCommonJs(exports: unknown, isFlagHonoured: boolean): Namespace {
  const members = Object(exports) as Namespace;
  const isObject = members === exports;
  // The exports may be an instance of a class, or a class with static methods.
  const namespace = Object.create(isObject ? (Object.getPrototypeOf(members) as object | null) : null) as Namespace;
  for (const name of isObject ? Object.getOwnPropertyNames(members) : []) {
    const enumerable = Object.prototype.propertyIsEnumerable.call(members, name);
    Object.defineProperty(namespace, name, { get: () => members[name], enumerable, configurable: true });
  }
  if (!isFlagHonoured || !members['__esModule'])
    Object.defineProperty(namespace, 'default', { value: exports, enumerable: true });
  return namespace;
}
