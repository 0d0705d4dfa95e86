import type { Expression } from '../../compiler/ast/index.ts';
import type { Observer, Scope } from '../../compiler/check/index.ts';
import { childOf, isShorthand } from '../syntax/nodes.ts';
import type { Catalogue } from './catalogue.ts';
import type { Collector } from './collector.ts';
import { addShownSlot, collectElement } from './markup-names.ts';

/** Whether the value comes from JavaScript or the address, and so is no record. */
function isProvided(node: Expression, scope: Scope): boolean {
  if (node.kind === 'member') return isProvided(node.object, scope);
  const kind = node.kind === 'identifier' ? scope.lookup(node.name)?.kind : undefined;
  return kind === 'global' || kind === 'builtin';
}

/** Collects the names in code and markup, as the checks resolve them. */
export function codeObserver(collector: Collector, catalogue: Catalogue): Observer {
  const { source } = collector;
  const { tables } = catalogue.program.model;
  return {
    declaration(node, binding, scope) {
      const symbol =
        binding.kind === 'local'
          ? catalogue.noteLocal(node, binding, scope)
          : catalogue.bound(binding, scope.place.owner);
      if (!collector.addName(node.loc, symbol, true) && symbol?.isLocal)
        symbol.whyFixed =
          node.name === 'item' ? 'Name the item first, as in for:each={x in list}.' : 'The trigger binds it.';
    },
    name(node, binding, scope) {
      const { owner } = scope.place;
      const symbol = binding && catalogue.bound(binding, owner);
      if (binding?.kind === 'slot' && node.kind === 'member' && owner?.type === 'component')
        addShownSlot(collector, catalogue, owner, { name: binding.name, loc: node.loc });
      else if (binding?.kind !== 'setter') collector.addName(node.loc, symbol);
      else
        collector.add(
          source.spanOf(node.loc),
          symbol,
          isShorthand(source.nodeAt(node.loc)) ? 'shorthand-value' : 'setter',
        );
    },
    member({ property, loc, object }, type, scope) {
      const table = type?.kind === 'entity' && !type.list ? tables.get(type.name) : undefined;
      if (table) collector.addName(loc, catalogue.member(table, property));
      else if (!type && !isProvided(object, scope))
        collector.names.untyped.push({ ...source.spanOf(loc), name: property });
    },
    key({ property, loc }, table, use) {
      const node = source.nodeAt(loc);
      const key = use === 'pattern' && node.parent?.kind === 'pair' ? childOf(node.parent, 'key') : node;
      if (key) collector.addKey(key, catalogue.member(table, property));
    },
    actionCall({ params }, args) {
      for (const argument of args) {
        const param = argument.kind === 'named' && params.find(({ name }) => name === argument.name);
        if (param) collector.addName(argument.loc, catalogue.parameter(param));
      }
    },
    databaseCall({ entity }) {
      if (entity) collector.addName(entity.loc, catalogue.entityNamed(entity.name));
    },
    element: (element, component, view, scope) =>
      collectElement(collector, catalogue, { element, component, view, scope }),
  };
}
