// A relation that a query did not include is undefined, and JavaScript's error for a member of it names neither.
import { messageOf } from '../errors.ts';
import type { Row } from './records.ts';

/** The latest read of such a relation. It lasts for one task, which is as long as its error takes to be caught. */
let lastMiss: { entity: string; relation: string } | undefined;

const prototypes = new WeakMap<object, object>();

/** Only a member that the record lacks reaches its prototype. A proxy sees that read, and adds nothing that `in` would find. */
function noticingPrototype(entity: string, relations: object): object {
  return new Proxy(
    {},
    {
      get(target, name, receiver): unknown {
        if (typeof name === 'string' && Object.hasOwn(relations, name)) {
          if (!lastMiss) setTimeout(() => (lastMiss = undefined));
          lastMiss = { entity, relation: name };
        }
        return Reflect.get(target, name, receiver);
      },
    },
  );
}

/** `relations` has a member for each of the entity's, and is the same object for all of its records. */
export function watchRelations(record: Row, entity: string, relations: object): void {
  const prototype = prototypes.get(relations) ?? noticingPrototype(entity, relations);
  prototypes.set(relations, prototype);
  Object.setPrototypeOf(record, prototype);
}

/** The error's message, and its likely cause if that is a missing relation. */
export function explainFailure(error: unknown): string {
  const message = messageOf(error);
  if (!lastMiss || !(error instanceof TypeError) || !/undefined|not iterable/.test(message)) return message;
  const { entity, relation } = lastMiss;
  return `${entity}.${relation} was read, but not loaded. Include it in the query, as in find(${entity}, include: { ${relation}: true }). (${message})`;
}
