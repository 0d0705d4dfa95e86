// The types of a query, and of the records that it gives.
import type {
  EntityShape,
  JsonInput,
  Merged,
  Omissible,
  OneOrMore,
  RelationName,
  RelationPart,
  Target,
} from './shapes.ts';

interface Comparisons<Value, Null> {
  equals?: Value | Null;
  in?: readonly Value[];
  notIn?: readonly Value[];
  lt?: Value;
  lte?: Value;
  gt?: Value;
  gte?: Value;
}

interface ValueOperators<Value, Null> extends Comparisons<Value, Null> {
  not?: ValueFilter<Value, Null>;
}

interface TextOperators<Value, Null> extends Comparisons<Value, Null> {
  not?: TextFilter<Value, Null>;
  contains?: string;
  startsWith?: string;
  endsWith?: string;
  mode?: 'default' | 'insensitive';
}

interface ListOperators<Item> {
  equals?: readonly Item[];
  not?: ListFilter<Item>;
  has?: Item;
  hasSome?: readonly Item[];
  hasEvery?: readonly Item[];
  isEmpty?: boolean;
}

// `Null` is `null` for a field that can hold it.
export type ValueFilter<Value, Null = never> = Value | Null | ValueOperators<Value, Null>;
export type TextFilter<Value, Null = never> = Value | Null | TextOperators<Value, Null>;
export type ListFilter<Item> = readonly Item[] | ListOperators<Item>;
/** An object would be read as operators, so it has to come after `equals`. */
export type JsonFilter = string | number | boolean | null | { equals?: JsonInput | null; not?: JsonInput | null };

interface ToManyFilter<Entity extends EntityShape> {
  some?: Where<Entity>;
  every?: Where<Entity>;
  none?: Where<Entity>;
}

interface ToOneFilter<Entity extends EntityShape> {
  is?: Where<Entity> | null;
  isNot?: Where<Entity> | null;
}

type RelationFilters<Entity extends EntityShape> = {
  [Name in RelationName<Entity>]?: RelationPart<Entity, Name, 'many'> extends true
    ? ToManyFilter<Target<Entity, Name>>
    : Where<Target<Entity, Name>> | ToOneFilter<Target<Entity, Name>> | null;
};

/** A field that is called `AND` hides the operator. */
type Combinations<Entity extends EntityShape> = {
  [Name in Exclude<'AND' | 'OR' | 'NOT', keyof Entity['filters']>]?: OneOrMore<Where<Entity>>;
};

export type Where<Entity extends EntityShape> = Omissible<Partial<Entity['filters']>> &
  RelationFilters<Entity> &
  Combinations<Entity>;

type Directions<Entity extends EntityShape> = Omissible<{ [Name in keyof Entity['fields']]?: 'asc' | 'desc' }> & {
  [Name in RelationName<Entity> as RelationPart<Entity, Name, 'many'> extends true ? never : Name]?: Directions<
    Target<Entity, Name>
  >;
};

export type OrderBy<Entity extends EntityShape> = OneOrMore<keyof Entity['fields'] | Directions<Entity>>;

/** Which records, and in which order. */
export interface Selection<Entity extends EntityShape> {
  where?: Where<Entity>;
  orderBy?: OrderBy<Entity>;
  skip?: number;
  take?: number;
}

export interface Query<Entity extends EntityShape> extends Selection<Entity> {
  include?: Include<Entity>;
}

export type Include<Entity extends EntityShape> = {
  [Name in RelationName<Entity>]?: boolean | Query<Target<Entity, Name>>;
};

type Leaf = string | number | bigint | boolean | null | undefined | Date;
type NamesIn<Union> = Union extends Leaf | readonly unknown[] ? never : keyof Union;
type MemberOf<Union, Name> = Union extends unknown ? (Name extends keyof Union ? Union[Name] : never) : never;
type ItemOf<Union> = Union extends readonly (infer Item)[] ? Item : never;

/**
 * `Given`, with `never` for each member that `Allowed` lacks. TypeScript does not look for unknown members in a value
 * whose type it infers, so a misspelt name in an `include` would pass.
 */
export type Exact<Given, Allowed> = JsonInput extends Allowed
  ? Given
  : Given extends Leaf
    ? Given
    : Given extends readonly unknown[]
      ? { [Index in keyof Given]: Exact<Given[Index], ItemOf<Allowed>> }
      : { [Name in keyof Given]: Name extends NamesIn<Allowed> ? Exact<Given[Name], MemberOf<Allowed, Name>> : never };

type IncludedBelow<Setting> = Setting extends { include?: infer Inner } ? NonNullable<Inner> : {};

/** A `where`, `skip` or `take` can leave out even a record that has to exist. */
type Absent<Entity extends EntityShape, Name, Setting> =
  RelationPart<Entity, Name, 'nullable'> extends true
    ? null
    : [Extract<NamesIn<Setting>, 'where' | 'skip' | 'take'>] extends [never]
      ? never
      : null;

type Related<Entity extends EntityShape, Name, Setting> =
  RelationPart<Entity, Name, 'many'> extends true
    ? Row<Target<Entity, Name>, IncludedBelow<Setting>>[]
    : Row<Target<Entity, Name>, IncludedBelow<Setting>> | Absent<Entity, Name, Setting>;

type Off = false | undefined;

/** Whether an include asks for a relation. A `boolean` or an optional member is known only when the code runs. */
type Presence<Setting> = [Setting] extends [Off]
  ? 'never'
  : [Extract<Setting, Off>] extends [never]
    ? 'always'
    : 'maybe';

/** A record with the relations that `Included` asks for. */
export type Row<Entity extends EntityShape, Included = {}> = Merged<
  Entity['fields'] & {
    -readonly [Name in keyof Included as Presence<Included[Name]> extends 'always' ? Name : never]: Related<
      Entity,
      Name,
      Included[Name]
    >;
  } & {
    -readonly [Name in keyof Included as Presence<Included[Name]> extends 'maybe' ? Name : never]?: Related<
      Entity,
      Name,
      Exclude<Included[Name], Off>
    >;
  }
>;
