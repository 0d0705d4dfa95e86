// How a generated client describes an app's entities to the type checker.

export type Json = string | number | boolean | null | Json[] | { [name: string]: Json };

/** What can be sent for a `Json` field: anything that `JSON.stringify` takes, but for null. */
export type JsonInput = string | number | boolean | object;

export interface RelationShape {
  target: EntityShape;
  many: boolean;
  /** Whether there may be no related record. */
  nullable: boolean;
  /** The field of this entity that holds the related record's key, or `never`. */
  foreignKey: string;
  /** The field of the target that holds this record's key, or `never`. */
  mappedBy: string;
  /** Whether a new record has to give the relation or its foreign key. */
  required: boolean;
}

export interface EntityShape {
  /** The fields as the API gives them. One with a policy is optional. */
  fields: object;
  /** The fields that a new record takes. A foreign key is optional, because its relation can give it. */
  input: object;
  /** What `where` takes for each field. */
  filters: object;
  /** Each member is a `RelationShape`. */
  relations: object;
  key: string;
  /** The key and the unique fields, as they can be sent. */
  unique: object;
}

export type RelationName<Entity extends EntityShape> = keyof Entity['relations'];

/** One part of a relation's description. */
export type RelationPart<
  Entity extends EntityShape,
  Name,
  Part extends keyof RelationShape,
> = Name extends keyof Entity['relations']
  ? Entity['relations'][Name] extends Record<Part, infer Value>
    ? Value
    : never
  : never;

export type Target<Entity extends EntityShape, Name> =
  RelationPart<Entity, Name, 'target'> extends infer Found extends EntityShape ? Found : never;

export type Key<Entity extends EntityShape> = Entity['unique'][Entity['key'] & keyof Entity['unique']];

export type OneOrMore<Item> = Item | readonly Item[];

/** Makes an editor show an intersection as one object. */
export type Merged<Type> = { [Name in keyof Type]: Type[Name] } & {};

type Inherited = typeof Object.prototype;

/**
 * Every object inherits members such as `toString`, and TypeScript holds those against an optional property of the same
 * name. This lets a value leave out a field that has such a name.
 */
export type Omissible<Type> = {
  [Name in keyof Type]: Name extends keyof Inherited ? Type[Name] | Inherited[Name] : Type[Name];
};
