import type { DeclarationKind, Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { oneOf } from '../../diagnostics/index.ts';

// Checks and completes an AST in place. Plugins hold on to its nodes from one hook to the next, so it must not copy,
// which is what a schema library would do.

export class Malformed extends Error {
  readonly path: (string | number)[] = [];
  readonly loc: Loc;

  /** `message` follows the path: "must be a list". */
  constructor(message: string, loc: Loc) {
    super(message);
    this.loc = loc;
  }
}

export interface Walk {
  /** Later stages know a node by its identity, so one that stands in two places is copied. */
  seen: Set<object>;
  depth: number;
  /** Tells a declaration that is as the compiler made it, and needs no repair. */
  isIntact?: (kind: DeclarationKind, node: unknown) => boolean;
}

/** Gives the value, or what replaces it. `loc` is that of the nearest node around it. */
export type Shape = (value: unknown, loc: Loc, walk: Walk) => unknown;

export type Node = Record<string, unknown>;

const MAX_DEPTH = 520;

export function isLoc(value: unknown): value is Loc {
  return (
    isRecord(value) && typeof value['file'] === 'string' && Number(value['line']) >= 1 && Number(value['column']) >= 1
  );
}

export function check(expected: string, test: (value: unknown) => boolean): Shape {
  return (value, loc) => {
    if (test(value)) return value;
    throw new Malformed(value === undefined ? `is missing. It must be ${expected}` : `must be ${expected}`, loc);
  };
}

export function matching(expected: string, pattern: RegExp): Shape {
  return check(expected, (value) => typeof value === 'string' && pattern.test(value) && value !== '__proto__');
}

export const text = check('a string', (value) => typeof value === 'string');
export const number = check('a number', Number.isFinite);
export const name = matching(
  'a name of letters, digits and underscores',
  /^\w(?<!\d)\w*$|^[\p{L}_][\p{L}\p{M}\p{Nd}_]*$/u,
);
export const flag: Shape = (value) => Boolean(value);

export function among(...words: string[]): Shape {
  return check(oneOf(words), (value) => typeof value === 'string' && words.includes(value));
}

export function optional(shape: Shape): Shape {
  return (value, loc, walk) => (value === undefined || value === null ? undefined : shape(value, loc, walk));
}

export function orElse(fallback: unknown, shape: Shape): Shape {
  return (value, loc, walk) => shape(value ?? structuredClone(fallback), loc, walk);
}

function at(step: string | number, error: unknown): unknown {
  if (error instanceof Malformed) error.path.unshift(step);
  return error;
}

/** A list that is left out is empty. */
export function list(item: Shape): Shape {
  return (value, loc, walk) => {
    if (value === undefined || value === null) return [];
    if (!Array.isArray(value)) throw new Malformed('must be a list', loc);
    const items: unknown[] = Object.isFrozen(value) ? value.slice() : value;
    let index = 0;
    try {
      for (; index < items.length; index++) items[index] = item(items[index], loc, walk);
    } catch (error) {
      throw at(index, error);
    }
    return items;
  };
}

/** An object with these members. It may have others. */
export function record(members: Record<string, Shape>, located = false): Shape {
  const entries = Object.entries(members);
  return (value, outer, walk) => {
    if (!isRecord(value)) throw new Malformed(value === undefined ? 'is missing' : 'must be an object', outer);
    if (walk.depth > MAX_DEPTH) throw new Malformed('is nested too deeply, or contains itself', outer);
    const before = walk.seen.size;
    const object = walk.seen.add(value).size === before || Object.isFrozen(value) ? copyOf(value, outer) : value;
    const loc = isLoc(object['loc']) ? object['loc'] : outer;
    if (located && object['loc'] !== loc) object['loc'] = loc;
    walk.depth++;
    for (const [key, shape] of entries) {
      const member = object[key];
      try {
        const repaired = shape(member, loc, walk);
        if (repaired !== member) object[key] = repaired;
      } catch (error) {
        throw at(key, error);
      }
    }
    walk.depth--;
    return object;
  };
}

export function copyOf<Value>(value: Value, loc: Loc): Value {
  try {
    return JSON.parse(JSON.stringify(value)) as Value;
  } catch {
    throw new Malformed('must be plain data that does not contain itself', loc);
  }
}

/** A record with a `loc`, which it takes from the node around it if it has none. */
export function node(members: Record<string, Shape>): Shape {
  return record(members, true);
}

export function byKind(kinds: Record<string, Record<string, Shape>>, otherwise?: Shape): Shape {
  const shapes = new Map(Object.entries(kinds).map(([kind, members]) => [kind, node(members)]));
  const unknown = otherwise ?? record({ kind: among(...shapes.keys()) });
  return (value, loc, walk) =>
    ((isRecord(value) && typeof value['kind'] === 'string' && shapes.get(value['kind'])) || unknown)(value, loc, walk);
}

/** For shapes that contain themselves. */
export function later(get: () => Shape): Shape {
  return (value, loc, walk) => get()(value, loc, walk);
}

/** Also takes Locus text in place of the node. */
export function orText(parse: (source: string, loc: Loc) => unknown, shape: Shape): Shape {
  return (value, loc, walk) => shape(typeof value === 'string' ? parse(value, loc) : value, loc, walk);
}

/** Rewrites an object's other spellings first. */
export function prepared(prepare: (object: Node, loc: Loc) => Node, shape: Shape): Shape {
  return (value, loc, walk) =>
    shape(isRecord(value) ? prepare(value, isLoc(value['loc']) ? value['loc'] : loc) : value, loc, walk);
}
