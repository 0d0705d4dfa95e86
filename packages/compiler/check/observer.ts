import type {
  Action,
  Argument,
  Call,
  Component,
  Element,
  Expression,
  Identifier,
  Loc,
  Member,
  Reference,
  Store,
  View,
} from '../ast/index.ts';
import type { Table } from '../model/index.ts';
import type { Scope } from './code/scope.ts';
import type { Binding, DatabaseOperation } from './program.ts';
import type { ResolvedType } from './types.ts';

/** A word that names a field or a relation: a key, a named argument, or a part of a string. */
export interface FieldKey {
  property: string;
  /** In a pattern, the place of what the key is bound to. */
  loc: Loc;
  value?: Expression;
}

export interface SeenDatabaseCall {
  call: Call;
  operation: DatabaseOperation;
  /** The first argument, where that is read as an entity's name. */
  entity: Identifier | undefined;
  table: Table | undefined;
}

/** Sees what the checks find out about names, for an editor. It hears of unknown names too, and of some twice. */
export interface Observer {
  declaration?(node: Reference, binding: Binding, scope: Scope): void;
  /** A plain name, a store's member or a slot. */
  name?(node: Identifier | Member, binding: Binding | undefined, scope: Scope): void;
  storeMember?(node: Member, store: Store): void;
  /** A member of a value. */
  member?(node: Member, object: ResolvedType | undefined, scope: Scope): void;
  key?(key: FieldKey, table: Table, use: 'filter' | 'order' | 'include' | 'data' | 'pattern'): void;
  /** A place that takes one of some fixed words. */
  word?(loc: Loc, words: readonly string[]): void;
  actionCall?(action: Action, args: Argument[]): void;
  databaseCall?(seen: SeenDatabaseCall): void;
  element?(element: Element, component: Component | undefined, view: View, scope: Scope): void;
}
