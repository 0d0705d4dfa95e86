import type {
  Action,
  Call,
  Component,
  Expression,
  Identifier,
  MarkupAttribute,
  Member,
  NamedValue,
  Page,
  PluginStep,
  Reference,
  RunStep,
  Store,
  Variable,
  View,
} from '../ast/index.ts';
import type { ParsedCommand } from '../commands/index.ts';
import type { Model } from '../model/index.ts';
import type { DeclarationLists } from '../program/index.ts';
import type { ResolvedType, Types } from './types.ts';
import type { StepCheck } from './workflows/steps.ts';

export const DATABASE_OPERATIONS = ['find', 'findOne', 'create', 'update', 'delete'] as const;

export type DatabaseOperation = (typeof DATABASE_OPERATIONS)[number];

export interface Local {
  kind: 'local';
  name: string;
  /** How many outer names it hides. */
  shadows: number;
  role: 'const' | 'let' | 'param';
  type?: ResolvedType;
  /** Set when the value is an arrow function that is not marked `async`. */
  routine?: Routine;
}

/** What a name stands for. */
export type Binding =
  | Local
  | { kind: 'state' | 'setter'; owner: View | Store; variable: Variable }
  | { kind: 'action'; action: Action }
  | { kind: 'store'; store: Store }
  | { kind: 'slot'; name: string }
  | { kind: 'database'; operation: DatabaseOperation }
  | { kind: 'builtin'; name: 'log' | 'redirect' | 'asset' | 'params' | 'event' | 'slot' }
  | { kind: 'global'; name: string };

/** Code that becomes one function: an action, an arrow, a handler, a lifecycle block or an initial value. */
export interface Routine {
  /** Set if it is the code of an action. */
  action: Action | undefined;
  /** Where it first waits, itself or through a call. It becomes an async function if it does. */
  waits?: Expression;
  calls: { routine: Routine; call: Call }[];
  /** The actions that it names, also inside its arrows. */
  actions: Set<Action>;
  /** The first thing that it uses which only a browser has. */
  browserUse?: Identifier | Member;
}

/** A database call, whichever of its forms was written. */
export interface DatabaseCall {
  operation: DatabaseOperation;
  /** Undefined when only the record that is passed can tell. */
  entity: string | undefined;
  /** `find(query)`, `findOne(keyOrQuery)`, `create(data)`, `update(target, data)`, `delete(target)`. */
  args: Expression[];
}

/** What the check of one declaration finds out about the nodes inside it. */
interface Facts {
  bindings: Map<Identifier | Member | Variable, Binding>;
  /** Keyed by the AST node or the list of statements that is the routine's code. */
  routines: Map<object, Routine>;
  callees: Map<Call, Routine>;
}

/** Few declarations have any of these, so those of one check share the maps. */
interface RareFacts {
  databaseCalls: Map<Call, DatabaseCall>;
  /** The action that a `run` step or an error handler names. */
  stepActions: Map<RunStep | Reference, Action>;
  /** The type of what `bind:` assigns to, where it is known. */
  boundTypes: Map<MarkupAttribute, ResolvedType | undefined>;
  commands: Map<PluginStep, ParsedCommand | undefined>;
  /** Operations on, and methods of, values that are text when they run. */
  textualValues: Map<Expression, 'decimal' | 'time'>;
  /** Members in markup whose record may not be there. */
  lenientReads: Set<Member>;
  /** Fields of steps whose bare word is text. */
  bareTexts: Map<NamedValue, string>;
}

/** All that a declaration can see outside itself. Each look-up by name is recorded as a dependency. */
export interface Visible {
  /** Reading these is not recorded, so they are only for suggestions. */
  declarations: DeclarationLists;
  /** The address of each asset, by its name. Undefined for a library, whose assets are those of its apps. */
  assets: ReadonlyMap<string, string> | undefined;
  model: Model;
  types: Types;
  pages: ReadonlyMap<string, Page>;
  components: ReadonlyMap<string, Component>;
  stores: ReadonlyMap<string, Store>;
  topLevelActions: ReadonlyMap<string, Action>;
  /** For the name of an action, the names of the pages and stores that have one. */
  actionOwners: ReadonlyMap<string, string[]>;
  stepKinds: ReadonlyMap<string, StepCheck>;
  /** The page, component or store of each action that is not at the top level. */
  owners: Map<Action, View | Store>;
  facts: RareFacts;
}

/** One declaration that has passed its checks. The generators of its code read nothing else. */
export interface CheckedCode extends Visible, Facts, RareFacts {}

export function emptyRareFacts(): RareFacts {
  return {
    databaseCalls: new Map(),
    stepActions: new Map(),
    boundTypes: new Map(),
    commands: new Map(),
    textualValues: new Map(),
    lenientReads: new Set(),
    bareTexts: new Map(),
  };
}
