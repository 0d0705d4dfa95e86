import type { Identifier, Member, Store } from '../../ast/index.ts';
import { chained } from '../../diagnostics/index.ts';
import { isTextual, type Link, type Table } from '../../model/index.ts';
import { actionsByName, relationsByName, setterName, stateByName } from '../lookups.ts';
import type { Binding } from '../program.ts';
import type { ResolvedType } from '../types.ts';
import { BROWSER_GLOBALS, JAVASCRIPT_ONLY, LIST_MEMBERS, STRING_MEMBERS } from './globals.ts';
import { findSetter, type Scope } from './scope.ts';

export function needsBrowser(binding: Binding): boolean {
  if (binding.kind === 'local') return binding.role === 'param';
  if (binding.kind === 'global') return BROWSER_GLOBALS.has(binding.name);
  if (binding.kind === 'builtin') return binding.name !== 'log' && binding.name !== 'asset';
  return binding.kind === 'state' || binding.kind === 'setter' || binding.kind === 'slot';
}

/** Records what a name stands for, and what follows from using it here. */
export function bind(scope: Scope, node: Identifier | Member, binding: Binding): Binding {
  const { checker, root, place } = scope;
  checker.bindings.set(node, binding);
  checker.observer?.name?.(node, binding, scope);
  if (needsBrowser(binding)) root.browserUse ??= node;
  if (binding.kind === 'slot') place.slots?.add(binding.name);
  if (binding.kind === 'action') {
    const { name } = binding.action;
    if (place.owner && !checker.owners.has(binding.action)) {
      const problem = `'${name}' is a top-level action, which runs only on the server.`;
      checker.reporter.report(
        'server-action',
        node.loc,
        `${problem} Run it from a workflow, or move it into '${place.owner.name}' or a store.`,
      );
    } else root.actions.add(binding.action);
  }
  const isOwn = binding.kind === 'action' && checker.owners.get(binding.action) === place.owner;
  const isOtherStore = binding.kind === 'store' && place.owner?.type === 'store';
  if (place.initial && (isOwn || isOtherStore || binding.kind === 'setter')) {
    const name = node.kind === 'member' ? node.property : node.name;
    checker.reporter.report(
      'used-before-bound',
      node.loc,
      `An initial value cannot use '${name}', which is not ready yet. Set the value in an action.`,
    );
  }
  return binding;
}

export function resolveName(scope: Scope, node: Identifier, calling = false): Binding | undefined {
  const { name, loc } = node;
  const { reporter, model } = scope.checker;
  const binding = scope.lookup(name);
  if (binding) return bind(scope, node, binding);
  scope.checker.observer?.name?.(node, undefined, scope);
  const later = scope.upcomingLoc(name);
  const advice = JAVASCRIPT_ONLY.get(name);
  if (advice && !later) reporter.report('unknown-identifier', loc, `Locus has no '${name}'. ${advice}`);
  else if (later)
    reporter.clash(
      'used-before-bound',
      loc,
      later,
      `'${name}' is used before its declaration.`,
      'Move that above this.',
    );
  else if (model.tables.has(name))
    reporter.report(
      'unknown-identifier',
      loc,
      `'${name}' is an entity, not a value. To get its records, write find(${name}).`,
    );
  else {
    const fix = calling
      ? `Declare it: action ${name}() { }.`
      : scope.place.owner
        ? "Declare it in 'state', or with 'const'."
        : "Declare it with 'const', or as a parameter or an input.";
    const problem = `Unknown ${calling ? 'action' : 'name'} '${name}'.`;
    reporter.undeclared(calling ? 'unknown-action' : 'unknown-identifier', {
      name,
      loc,
      problem,
      candidates: scope.visibleNames(),
      fix,
    });
  }
  return undefined;
}

function* storeMemberNames({ state, actions }: Store): Iterable<string> {
  for (const { name } of state) yield* [name, setterName(name)];
  for (const { name } of actions) yield name;
}

export function resolveStoreMember(scope: Scope, node: Member, store: Store): Binding | undefined {
  const { property: name, loc } = node;
  scope.checker.observer?.storeMember?.(node, store);
  const variable = stateByName(scope.checker, store).get(name);
  if (variable) return bind(scope, node, { kind: 'state', owner: store, variable });
  const action = actionsByName(scope.checker, store).get(name);
  const binding: Binding | undefined = action ? { kind: 'action', action } : findSetter(scope.checker, store, name);
  if (binding) return bind(scope, node, binding);
  scope.checker.reporter.misspelt('unknown-field', {
    name,
    loc,
    problem: `The store '${store.name}' has no '${name}'.`,
    candidates: storeMemberNames(store),
    fix: 'Declare it there.',
  });
  return undefined;
}

/** The type of a member, where the type of its object is known. */
export function memberType(
  scope: Scope,
  object: ResolvedType | undefined,
  { property: name, loc }: Pick<Member, 'property' | 'loc'>,
): ResolvedType | undefined {
  const { reporter, model } = scope.checker;
  if (!object) return undefined;
  const fixed = object.list
    ? LIST_MEMBERS
    : object.kind === 'scalar' && isTextual(object.name)
      ? STRING_MEMBERS
      : undefined;
  if (fixed && !fixed.has(name)) {
    const fix = object.list ? 'Pick an item first, or loop over the list.' : "Use one of JavaScript's string members.";
    reporter.misspelt('unknown-field', {
      name,
      loc,
      problem: `A ${object.list ? 'list' : 'string'} has no '${name}'.`,
      candidates: fixed,
      fix,
    });
  }
  const table = !fixed && object.kind === 'entity' ? model.tables.get(object.name) : undefined;
  if (!table) return undefined;
  const column = table.columns.get(name);
  if (column)
    return {
      kind: 'scalar',
      name: column.type,
      list: column.list,
      optional: column.optional,
      nullable: column.nullable,
    };
  const link = table.links.get(name);
  if (link)
    return {
      ...entityType(link.target.name, link.many),
      optional: !link.many && (link.relation.optional || link.relation.kind === 'has_one'),
    };
  // A relation with an unknown target has no link, and has had its error.
  if (!relationsByName(scope.checker, table.entity).has(name)) {
    reporter.misspelt('unknown-field', {
      name,
      loc,
      problem: `'${table.name}' has no field '${name}'.`,
      candidates: chained(table.columns.keys(), table.links.keys()),
      fix: 'Add it to the entity.',
    });
  }
  return undefined;
}

/** By name, because only a look-up makes the declaration depend on that table. */
export function targetOf({ checker }: Scope, { target }: Link): Table {
  return checker.model.tables.get(target.name) ?? target;
}

export function entityType(name: string, list: boolean): ResolvedType {
  return { kind: 'entity', name, list, optional: false, nullable: false };
}

export function itemType(list: ResolvedType | undefined): ResolvedType | undefined {
  return list?.list ? { ...list, list: false } : undefined;
}

export function bindingType({ checker }: Scope, binding: Binding | undefined): ResolvedType | undefined {
  if (binding?.kind === 'local') return binding.type;
  return binding?.kind === 'state' && binding.variable.type ? checker.types.resolve(binding.variable.type) : undefined;
}
