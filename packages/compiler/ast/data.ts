import type { Argument, JsonValue, Loc, Located, Reference } from './code.ts';

interface TypeMarkers extends Located {
  /** `?`: may be left out of input. */
  optional: boolean;
  /** `| Null`: may be null. */
  nullable: boolean;
  /** The alias that an entity's field was declared with, once it is replaced by its scalar. */
  alias?: string;
}

/** Outside an entity, the name can also be an entity or `slot`. */
export type TypeNode = TypeMarkers & ({ kind: 'primitive'; name: string } | { kind: 'list'; of: string });

export interface TypeAlias extends Located {
  name: string;
  type: TypeNode;
}

export interface DefaultAttribute extends Located {
  kind: 'default';
  /** A function appears as `{ call: 'now', args: [] }`. */
  value: JsonValue;
  /** A number as written. */
  raw?: string;
}

export type KnownAttribute =
  | DefaultAttribute
  | (Located &
      (
        | { kind: 'id' }
        | { kind: 'unique' }
        | { kind: 'email' }
        | { kind: 'discriminator' }
        | { kind: 'json' }
        | { kind: 'opaque' }
        | { kind: 'map'; to: string }
        | { kind: 'min'; value: number }
        | { kind: 'max'; value: number }
        | { kind: 'length'; min?: number; max?: number }
        | { kind: 'pattern'; value: string }
        | { kind: 'message'; value: string }
        | { kind: 'policy'; value: string }
        | { kind: 'enum'; values: string[] }
      ));

/** An annotation that the compiler does not know. `kind` and `name` both hold its name. */
export interface CustomAttribute
  extends Located, Partial<Record<'value' | 'values' | 'to' | 'min' | 'max' | 'raw', undefined>> {
  kind: string;
  name: string;
  /** Constants as values and all else as syntax trees. Named arguments come last, as one object. */
  args: (JsonValue | Argument | Record<string, JsonValue | Argument>)[];
}

export type Attribute = KnownAttribute | CustomAttribute;

export interface Field extends Located {
  name: string;
  type: TypeNode;
  attributes: Attribute[];
}

export type OnDelete = 'cascade' | 'restrict' | 'set_null';

export interface Relation extends Located {
  name: string;
  kind: 'belongs_to' | 'has_one' | 'has_many';
  target: string;
  targetLoc?: Loc;
  optional: boolean;
  attributes: Attribute[];
  onDelete?: OnDelete;
  inverse?: string;
  inverseLoc?: Loc;
}

export interface Entity extends Located {
  name: string;
  fields: Field[];
  relations: Relation[];
}

export interface Database extends Located {
  type: 'database';
  entities: Entity[];
}

export type Import = Reference;
