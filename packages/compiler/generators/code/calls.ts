import type { Action, Argument, Call, Expression, Member } from '../../ast/index.ts';
import { IN_TURN, assetName, orderArguments, type DatabaseCall } from '../../check/index.ts';
import { quote } from '../escape.ts';
import { assignment, dynamic, expression, printElement, printObject, target } from './expressions.ts';
import type { CodeModule } from './module.ts';
import { PRECEDENCE, atom, loosen, type Printed } from './printed.ts';

function awaited(text: string, type: Printed['type']): Printed {
  return { text: `await ${text}`, precedence: PRECEDENCE.unary, type };
}

/** Named arguments become one object, after the others. */
export function printArguments(module: CodeModule, args: Argument[]): string {
  const named = args.filter((argument) => argument.kind === 'named');
  const positional = args
    .filter((argument) => argument.kind !== 'named')
    .map((argument) => printElement(module, argument));
  return (named.length > 0 ? [...positional, printObject(module, named)] : positional).join(', ');
}

export function printActionCall(module: CodeModule, action: Action, args: Argument[]): string {
  const callee = atom(module.action(action), 'other');
  const ordered = orderArguments(action, args).map((argument) =>
    argument ? printElement(module, argument) : 'undefined',
  );
  return `${(args.some(({ kind }) => kind === 'spread') ? loosen(module, callee) : callee).text}(${ordered.join(', ')})`;
}

function printDatabaseCall(module: CodeModule, { operation, entity, args }: DatabaseCall): Printed {
  const parts = [
    entity === undefined ? 'undefined' : quote(entity),
    ...args.map((argument) => expression(module, argument)),
  ];
  // Without a query it means any record, while a key that is undefined finds none.
  if (operation === 'findOne' && args.length === 0) parts.push('{}');
  return awaited(`${module.runtime('db')}.${operation}(${parts.join(', ')})`, 'other');
}

function printAsset(module: CodeModule, call: Call): Printed {
  const { program } = module;
  const address = program.assets?.get(assetName(call) ?? '');
  if (address !== undefined) return loosen(module, atom(quote(address), 'string'));
  module.import('$assets', 'assets');
  return atom(`${module.runtime('asset')}(${printArguments(module, call.args)}, $assets)`, 'other');
}

const LIST_WRITES = new Set(['add', 'remove', 'push', 'unshift', 'splice']);

function isInState(module: CodeModule, node: Expression): boolean {
  if (node.kind !== 'identifier' && node.kind !== 'member') return false;
  if (module.program.bindings.get(node)?.kind === 'state') return true;
  return node.kind === 'member' && !node.optional && isInState(module, node.object);
}

/** State can be replaced while an argument waits, as by `on load`. So its list is read after the arguments. */
function printListWrite(module: CodeModule, call: Call, callee: Member): Printed {
  const { object, property, optional } = callee;
  const method =
    property === 'add' || property === 'remove'
      ? `${module.helper('$loose')}(${module.runtime('withListMethods')}(${dynamic(module, object).text}))${optional ? '?.' : '.'}${property}`
      : target(module, callee);
  const args = printArguments(module, call.args);
  if (call.optional) return atom(`${method}?.(${args})`);
  return !optional && /\bawait\b/.test(args) && isInState(module, object)
    ? atom(`((...$items: ${module.dynamic}[]) => ${method}(...$items))(${args})`)
    : atom(`${method}(${args})`);
}

export function printCall(module: CodeModule, call: Call): Printed {
  const { databaseCalls, bindings, callees } = module.program;
  const { callee, args } = call;
  const database = databaseCalls.get(call);
  if (database) return printDatabaseCall(module, database);

  const binding = callee.kind === 'identifier' || callee.kind === 'member' ? bindings.get(callee) : undefined;
  const [first] = args;
  const isPlain = args.every(({ kind }) => kind !== 'spread');
  if (binding?.kind === 'setter' && first && first.kind !== 'named' && first.kind !== 'spread') {
    const state = `${module.stateOf(binding.owner)}.${binding.variable.name}`;
    // As in React, a function gets the old value and gives the new one.
    return assignment(state, first.kind === 'arrow' ? `${target(module, first)}(${state})` : expression(module, first));
  }
  if (binding?.kind === 'builtin' && binding.name === 'asset' && args.length === 1 && isPlain)
    return printAsset(module, call);
  if (
    binding?.kind === 'builtin' &&
    (binding.name === 'log' || (binding.name === 'redirect' && args.length === 1 && isPlain))
  ) {
    return atom(`${module.runtime(binding.name)}(${printArguments(module, args)})`, 'other');
  }
  if (!binding && callee.kind === 'member' && LIST_WRITES.has(callee.property))
    return printListWrite(module, call, callee);
  if (!binding && callee.kind === 'member' && IN_TURN.has(callee.property) && callees.get(call)?.waits) {
    const parts = [dynamic(module, callee.object).text, quote(callee.property), printArguments(module, args)];
    return atom(`${module.helper('$loose')}(await ${module.runtime('inTurn')}(${parts.join(', ')}))`);
  }
  const text =
    binding?.kind === 'action'
      ? printActionCall(module, binding.action, args)
      : `${target(module, callee)}${call.optional ? '?.' : ''}(${printArguments(module, args)})`;
  return callees.get(call)?.waits ? awaited(text, 'dynamic') : atom(text);
}
