/** Where a node stands. Lines and columns start at 1, and columns count UTF-16 code units. */
export interface Loc {
  /** Relative to the project, with forward slashes. */
  file: string;
  line: number;
  column: number;
  length?: number;
}

export interface Located {
  loc: Loc;
}

/** A name that refers to a declaration. */
export interface Reference extends Located {
  name: string;
}

export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

export interface Literal extends Located {
  kind: 'literal';
  value: string | number | boolean | null;
  /** A number as written, which keeps the digits that `value` cannot hold. */
  raw?: string;
}

export interface Identifier extends Located {
  kind: 'identifier';
  name: string;
}

export interface Spread extends Located {
  kind: 'spread';
  value: Expression;
}

export interface Property extends Located {
  kind: 'property';
  /** An expression for a computed key. */
  key: string | Expression;
  value: Expression;
}

export interface ObjectExpression extends Located {
  kind: 'object';
  properties: (Property | Spread)[];
}

/** `loc` is the property's name. */
export interface Member extends Located {
  kind: 'member';
  object: Expression;
  property: string;
  optional: boolean;
}

/** `name: value`, as a named argument or as a step's field. */
export interface NamedValue extends Located {
  kind: 'named';
  name: string;
  value: Expression;
}

export type Argument = Expression | Spread | NamedValue;

export interface Call extends Located {
  kind: 'call';
  callee: Expression;
  args: Argument[];
  optional: boolean;
}

export interface Arrow extends Located {
  kind: 'arrow';
  params: Pattern[];
  body: Expression | Statement[];
  async: boolean;
}

export interface Assignment extends Located {
  kind: 'assign';
  operator: string;
  target: Expression;
  value: Expression;
}

/** `and`, `or` and `not` appear as `&&`, `||` and `!`. */
export interface Binary extends Located {
  kind: 'binary';
  operator: string;
  left: Expression;
  right: Expression;
}

export type Expression =
  | Literal
  | Identifier
  | ObjectExpression
  | Member
  | Call
  | Arrow
  | Assignment
  | Binary
  | (Located &
      (
        | { kind: 'bigint'; digits: string }
        | { kind: 'regex'; pattern: string; flags: string }
        | { kind: 'template'; texts: string[]; expressions: Expression[] }
        | { kind: 'array'; elements: (Expression | Spread)[] }
        | { kind: 'index'; object: Expression; index: Expression; optional: boolean }
        | { kind: 'new'; callee: Expression; args: Argument[] }
        | { kind: 'unary'; operator: string; operand: Expression }
        | { kind: 'update'; operator: string; prefix: boolean; target: Expression }
        | { kind: 'conditional'; condition: Expression; whenTrue: Expression; whenFalse: Expression }
      ));

/** What a declaration, a loop or an arrow's parameter binds. */
export type Pattern =
  | Identifier
  | (Located &
      (
        | { kind: 'array_pattern'; elements: Pattern[] }
        | { kind: 'object_pattern'; properties: { key?: string; value: Pattern }[] }
        | { kind: 'default_pattern'; target: Pattern; value: Expression }
        | { kind: 'rest_pattern'; target: Identifier }
      ));

export type Statement = Located &
  (
    | { kind: 'const' | 'let'; target: Pattern; value?: Expression }
    | { kind: 'expression'; value: Expression }
    | { kind: 'block'; body: Statement[] }
    | { kind: 'if'; condition: Expression; body: Statement[]; elseBody?: Statement[] }
    | { kind: 'for'; target: Pattern; list: Expression; body: Statement[] }
    | { kind: 'try'; body: Statement[]; error?: Identifier; handler?: Statement[]; finalizer?: Statement[] }
    | { kind: 'throw'; value: Expression }
    | { kind: 'return'; value?: Expression }
  );
