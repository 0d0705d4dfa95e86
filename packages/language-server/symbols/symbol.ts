import type { Loc } from '../../compiler/ast/index.ts';
import type { Span } from '../syntax/nodes.ts';

export type Kind =
  | 'entity'
  | 'alias'
  | 'scalar'
  | 'field'
  | 'relation'
  | 'page'
  | 'component'
  | 'store'
  | 'workflow'
  | 'upload'
  | 'action'
  | 'state'
  | 'parameter'
  | 'slot'
  | 'constant'
  | 'variable'
  | 'function'
  | 'step'
  | 'annotation';

/** What a name stands for. */
export interface LocusSymbol {
  /** The same in every project that sees the symbol. */
  key: string;
  kind: Kind;
  name: string;
  /** Undefined for what is built in. Its file is a real path, or a URI. */
  loc: Loc | undefined;
  /** The declaration as a line of Locus. */
  signature: string;
  /** Markdown. */
  note?: string;
  /** Why it cannot be renamed although it has a place. */
  whyFixed?: string;
  /** For the field that holds a relation's key: that relation. */
  follows?: LocusSymbol;
  /** Whether only the declaration that holds it can name it. */
  isLocal?: boolean;
}

/** How a symbol's name is written at one place. */
export type Form = 'plain' | 'setter' | 'on-prefix' | 'handler' | 'shorthand-key' | 'shorthand-value';

export interface Occurrence extends Span {
  symbol: LocusSymbol;
  form: Form;
  isDeclaration: boolean;
}

export interface FileNames {
  /** In the order in which the checks meet them, which a rename does not change. */
  occurrences: Occurrence[];
  /** Members of values whose type is not known. Each may be a field. */
  untyped: (Span & { name: string })[];
  /** For each handler of a field, whether it gets the new value. Its parameter's name decides that. */
  handlersOfValues: boolean[];
}
