import { baseName } from '../ast/helpers.ts';
import type { FileAst } from '../ast/index.ts';
import type { IndexName } from '../check/memory.ts';
import { keepsModelName } from '../generators/data/prisma.ts';

/** A hash of a name and its kind. Two names that share one only make a build look at more files. */
export type Key = number;

/** What ties a source to the others. */
export interface Ties {
  declares: Key[];
  /** What its declarations looked up, found or not. */
  uses: Key[];
  /** Sources that share a claim are checked together: they may clash, or their entities are related. */
  claims: Key[];
}

type Kind = IndexName | 'route' | 'any entity';

/** An entity, its table and an alias are looked up by the same names. Steps and assets come from no source. */
const SEEDS: Record<Kind, number> = {
  entity: 1,
  table: 1,
  type: 1,
  page: 2,
  component: 3,
  store: 4,
  action: 5,
  'action owner': 6,
  workflow: 7,
  upload: 8,
  step: 9,
  asset: 10,
  route: 11,
  'any entity': 12,
};

/** FNV-1a, cut to a size that V8 keeps unboxed. */
export function keyOf(kind: Kind, name: string): Key {
  let hash = Math.imul(SEEDS[kind], 0x9e3779b1);
  for (let index = 0; index < name.length; index++) hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193);
  return hash >>> 2;
}

/** `lookedUp` is what the code of its declarations has looked up. That of entities and aliases is worked out here. */
export function tiesOf(ast: FileAst, routes: ReadonlyMap<string, string>, lookedUp: Iterable<Key>): Ties {
  const [declares, claims]: [Key[], Key[]] = [[], []];
  const uses = new Set(lookedUp);
  const declare = (kind: Kind, nodes: { name: string }[]): void => {
    for (const { name } of nodes) {
      declares.push(keyOf(kind, name));
      claims.push(keyOf(kind, name.toLowerCase()));
    }
  };
  declare('type', ast.typeAliases);
  declare('page', ast.pages);
  declare('component', ast.components);
  declare('store', ast.stores);
  declare('action', ast.actions);
  declare('workflow', ast.workflows);
  declare('upload', ast.uploads);
  for (const { type } of ast.typeAliases) uses.add(keyOf('type', baseName(type)));
  for (const { actions } of [...ast.pages, ...ast.stores])
    for (const { name } of actions) declares.push(keyOf('action owner', name));
  // Routes can clash only if they are equal up to their first parameter.
  for (const { name } of ast.pages) claims.push(keyOf('route', routes.get(name)?.split(':', 1)[0] ?? ''));
  for (const { entities } of ast.databases) {
    declare('entity', entities);
    declares.push(keyOf('any entity', ''));
    for (const { name, fields, relations } of entities) {
      if (!keepsModelName(name)) uses.add(keyOf('any entity', ''));
      for (const { type } of fields) uses.add(keyOf('type', baseName(type)));
      for (const { target } of relations) claims.push(keyOf('entity', target.toLowerCase()));
    }
  }
  return { declares, uses: [...uses], claims };
}
