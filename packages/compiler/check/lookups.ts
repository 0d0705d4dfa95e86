import type { Action, Entity, Relation, Store, Variable, View } from '../ast/index.ts';
import type { Visible } from './program.ts';

// Indexes into one declaration, so that the cost of a use does not grow with the size of what it uses.

/**
 * Remembers what `make` gives for a node, for one check of the program.
 * `make` must look up no other declaration, because only the first caller would come to depend on that.
 */
export function perCheck<Node extends object, Value>(
  make: (node: Node) => Value,
): (program: Pick<Visible, 'model'>, node: Node) => Value {
  const byCheck = new WeakMap<object, Map<Node, Value>>();
  return ({ model }, node) => {
    let values = byCheck.get(model);
    if (!values) byCheck.set(model, (values = new Map<Node, Value>()));
    let value = values.get(node);
    if (value === undefined) values.set(node, (value = make(node)));
    return value;
  };
}

/** Of two with one key, the first counts. */
function indexBy<Node>(nodes: Node[], keyOf: (node: Node) => string): Map<string, Node> {
  return new Map(nodes.toReversed().map((node) => [keyOf(node), node]));
}

export function byName<Node extends { name: string }>(nodes: Node[]): Map<string, Node> {
  return indexBy(nodes, ({ name }) => name);
}

export function setterName(state: string): string {
  return `set${state.charAt(0).toUpperCase()}${state.slice(1)}`;
}

export const stateByName = perCheck<Store, Map<string, Variable>>(({ state }) => byName(state));
export const actionsByName = perCheck<View | Store, Map<string, Action>>(({ actions }) => byName(actions));
export const relationsByName = perCheck<Entity, Map<string, Relation>>(({ relations }) => byName(relations));
export const stateBySetter = perCheck(({ state }: View | Store) => indexBy(state, ({ name }) => setterName(name)));
