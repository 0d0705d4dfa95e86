// The types of what `create`, `update` and `replace` take.
import type { EntityShape, Key, Omissible, OneOrMore, RelationName, RelationPart, Target } from './shapes.ts';

/** Picks one record: its key, or an object with the key or a unique field. */
type Selector<Entity extends EntityShape> =
  Key<Entity> | { [Name in keyof Entity['unique']]: Pick<Entity['unique'], Name> }[keyof Entity['unique']];

/** A record that is created inside another gets the foreign key from there. */
type NestedCreate<Entity extends EntityShape, Name> = Create<
  Target<Entity, Name>,
  RelationPart<Entity, Name, 'mappedBy'>
>;

/** A record itself stands for `connect`. */
type ToOneLink<Entity extends EntityShape, Name, Related extends EntityShape = Target<Entity, Name>> =
  | { connect: Selector<Related>; create?: never }
  | { create: NestedCreate<Entity, Name>; connect?: never }
  | Pick<Related['unique'], Related['key'] & keyof Related['unique']>;

interface ToManyLinks<Entity extends EntityShape, Name> {
  create?: OneOrMore<NestedCreate<Entity, Name>>;
  connect?: OneOrMore<Selector<Target<Entity, Name>>>;
}

interface ToManyChanges<Entity extends EntityShape, Name> extends ToManyLinks<Entity, Name> {
  disconnect?: OneOrMore<Selector<Target<Entity, Name>>>;
  /** Removes all other links. */
  set?: OneOrMore<Selector<Target<Entity, Name>>>;
}

type IfNullable<Entity extends EntityShape, Name, Type> =
  RelationPart<Entity, Name, 'nullable'> extends true ? Type : never;

type RelationInCreate<Entity extends EntityShape, Name> =
  RelationPart<Entity, Name, 'many'> extends true
    ? ToManyLinks<Entity, Name> | readonly Selector<Target<Entity, Name>>[]
    : ToOneLink<Entity, Name> | IfNullable<Entity, Name, null>;

type RelationInUpdate<Entity extends EntityShape, Name> =
  RelationPart<Entity, Name, 'many'> extends true
    ? ToManyChanges<Entity, Name>
    : | ToOneLink<Entity, Name>
      | { set: Selector<Target<Entity, Name>> }
      | IfNullable<Entity, Name, null | { disconnect: true }>;

/** The relations, without the one whose foreign key is `Implied`. */
type OpenRelation<Entity extends EntityShape, Implied> = {
  [Name in RelationName<Entity>]: [RelationPart<Entity, Name, 'foreignKey'> & Implied] extends [never] ? Name : never;
}[RelationName<Entity>];

type Present<Names extends PropertyKey> = { [Name in Names]: {} };

/**
 * For each required parent: its foreign key or its relation. The choices are parameters of functions, because that is
 * how TypeScript turns a union into an intersection.
 */
type Parents<Entity extends EntityShape, Name extends PropertyKey> = (
  Name extends unknown
    ? RelationPart<Entity, Name, 'required'> extends true
      ? (choice: Present<Name> | Present<RelationPart<Entity, Name, 'foreignKey'> & string>) => void
      : never
    : never
) extends (choices: infer All) => void
  ? All
  : never;

type RelationChanges<Entity extends EntityShape> = { [Name in RelationName<Entity>]?: RelationInUpdate<Entity, Name> };

/** TypeScript looks for unknown members only if a type has some member, and an entity may have no field to write. */
interface Closed {
  ''?: never;
}

export type Create<Entity extends EntityShape, Implied = never> = Omissible<Omit<Entity['input'], Implied & string>> & {
  [Name in OpenRelation<Entity, Implied>]?: RelationInCreate<Entity, Name>;
} & Parents<Entity, OpenRelation<Entity, Implied>> &
  OrClosed<Entity>;

type OrClosed<Entity extends EntityShape> = [keyof Entity['input']] extends [never] ? Closed : unknown;

export type Update<Entity extends EntityShape> = Omissible<Partial<Entity['input']>> &
  RelationChanges<Entity> &
  OrClosed<Entity>;

/** A replacement keeps the key, and the fields with a policy, which are those that are optional in a record. */
type Kept<Entity extends EntityShape> =
  | Entity['key']
  | {
      [Name in keyof Entity['fields']]-?: {} extends Pick<Entity['fields'], Name> ? Name : never;
    }[keyof Entity['fields']];

/** Null is taken wherever a record can have it, so a record that was read can be sent back. */
type Replacing<Entity extends EntityShape> = {
  [Name in keyof Entity['input']]:
    Entity['input'][Name] | Extract<Entity['fields'][Name & keyof Entity['fields']], null>;
};

export type Replace<Entity extends EntityShape> = Omissible<
  Partial<Replacing<Entity>> & Omit<Replacing<Entity>, Kept<Entity>>
> &
  RelationChanges<Entity> &
  Parents<Entity, RelationName<Entity>> &
  OrClosed<Entity>;
