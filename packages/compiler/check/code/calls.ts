import type { Action, Argument, Call, Expression, Identifier, Loc, Spread, Variable } from '../../ast/index.ts';
import { indexByName, oneOf } from '../../diagnostics/index.ts';
import { routineOf, routineOfAction } from '../context.ts';
import type { Binding, Routine } from '../program.ts';
import type { ResolvedType, Types } from '../types.ts';
import { checkDatabaseCall } from './database-calls.ts';
import { checkArrow, checkExpression, checkNotRendering, resolveReference, type Resolved } from './expressions.ts';
import { BUILT_IN, words } from './globals.ts';
import { checkLiteralFits, observeRecord } from './literals.ts';
import { bind, bindingType, itemType } from './names.ts';
import type { Scope } from './scope.ts';

/** List methods that act on what their callback returns, and would take a promise for true. */
const DECIDING = words('every filter find findIndex findLast findLastIndex reduce reduceRight some sort toSorted');
/** List methods that wait for each call of their callback, if that waits. */
export const IN_TURN = words('flatMap forEach map');
const GIVES_LIST = words('filter reverse slice sort toReversed toSorted');
const GIVES_ITEM = words('at find findLast pop shift');

function isData(type: ResolvedType | undefined): boolean {
  return type !== undefined && (type.name !== 'Json' || type.list);
}

/** A name of the user's hides a built-in function, unless the call can only mean the built-in. */
function hiddenBuiltIn(scope: Scope, callee: Identifier, [first]: Argument[]): Binding | undefined {
  const builtIn = BUILT_IN.get(callee.name);
  if (!builtIn) return undefined;
  const namesEntity =
    builtIn.kind === 'database' &&
    first?.kind === 'identifier' &&
    scope.checker.model.tables.has(first.name) &&
    !scope.declared(first.name);
  return namesEntity || isData(bindingType(scope, scope.lookup(callee.name))) ? builtIn : undefined;
}

function resolveCallee(scope: Scope, { callee, args }: Call): Resolved {
  if (callee.kind !== 'identifier' && callee.kind !== 'member') return { type: checkExpression(scope, callee) };
  const builtIn = callee.kind === 'identifier' ? hiddenBuiltIn(scope, callee, args) : undefined;
  return builtIn ? { binding: bind(scope, callee, builtIn) } : resolveReference(scope, callee, true);
}

export function checkCall(scope: Scope, call: Call): ResolvedType | undefined {
  const { checker } = scope;
  const { callee, args } = call;
  const { binding, type, objectType } = resolveCallee(scope, call);
  if (binding?.kind === 'database') return checkDatabaseCall(scope, call, binding.operation);
  if (binding?.kind === 'action') {
    checkActionArguments(scope, binding.action, args, callee.loc);
    return recordCall(scope, call, routineOfAction(checker, binding.action));
  }
  if (isData(type) || binding?.kind === 'store' || binding?.kind === 'slot') {
    checker.reporter.report('invalid-call', callee.loc, 'This is a value, not an action. Remove the parentheses.');
  }
  indexByName(
    args.filter((argument) => argument.kind === 'named'),
    'argument',
    checker.reporter,
  );

  if (binding?.kind === 'builtin' && binding.name === 'asset') checkAssetName(scope, call);

  const method = callee.kind === 'member' ? callee.property : '';
  const item = itemType(objectType);
  for (const argument of args) {
    if (argument.kind === 'object') observeRecord(checker, argument, item);
    if (argument.kind !== 'arrow') checkExpression(scope, argument);
    else if (method.startsWith('reduce')) checkArrow(scope, argument, [undefined, item]);
    else checkArrow(scope, argument, method === 'sort' || method === 'toSorted' ? [item, item] : [item]);
    if (argument.kind === 'arrow' && DECIDING.has(method))
      checker.immediate.set(routineOf(checker, argument), `The callback of '${method}'`);
  }
  const callback = IN_TURN.has(method) && args.length === 1 ? routineBehind(scope, args[0]) : undefined;
  if (callback) recordCall(scope, call, callback);
  if (binding?.kind === 'setter') checkNotRendering(scope, callee.loc);
  if (binding?.kind === 'setter') checkSetterCall(scope, call, binding.variable);
  if (binding?.kind === 'local' && binding.routine) return recordCall(scope, call, binding.routine);
  return item && (GIVES_LIST.has(method) ? objectType : GIVES_ITEM.has(method) ? item : undefined);
}

/** The name that an `asset` call has written out. */
export function assetName({ args: [first] }: Call): string | undefined {
  return first?.kind === 'literal' && typeof first.value === 'string' ? first.value.replace(/^\.?\//, '') : undefined;
}

function checkAssetName({ checker }: Scope, call: Call): void {
  const { assets, reporter } = checker;
  const name = assetName(call);
  checker.computesAssets ||= name === undefined;
  if (!assets || name === undefined || assets.has(name)) return;
  const [loc, fix] = [(call.args[0] ?? call).loc, "Put it in the project's public folder."];
  reporter.misspelt('unknown-asset', {
    name,
    loc,
    problem: `Unknown asset '${name}'.`,
    candidates: assets.keys(),
    fix,
  });
}

/** An `async` arrow is left alone: its author wants the promises. */
function routineBehind({ checker }: Scope, callback: Argument | undefined): Routine | undefined {
  if (callback?.kind === 'arrow') return callback.async ? undefined : routineOf(checker, callback);
  const binding =
    callback?.kind === 'identifier' || callback?.kind === 'member' ? checker.bindings.get(callback) : undefined;
  return binding?.kind === 'action'
    ? routineOfAction(checker, binding.action)
    : binding?.kind === 'local'
      ? binding.routine
      : undefined;
}

function recordCall(scope: Scope, call: Call, routine: Routine): undefined {
  scope.checker.callees.set(call, routine);
  scope.routine.calls.push({ routine, call });
}

function checkSetterCall({ checker }: Scope, { args, callee }: Call, { name, type }: Variable): void {
  const [value] = args;
  if (!value || args.length > 1 || value.kind === 'named' || value.kind === 'spread') {
    checker.reporter.report('invalid-call', callee.loc, `Give the setter one argument: the new value of '${name}'.`);
  } else checkLiteralFits(name, value, type && checker.types.resolve(type), checker);
}

/** An action's arguments in the order of its parameters. */
export function orderArguments({ params }: Action, args: Argument[]): (Expression | Spread | undefined)[] {
  const ordered: (Expression | Spread | undefined)[] = args.filter((argument) => argument.kind !== 'named');
  for (const argument of args) {
    const index = argument.kind === 'named' ? params.findIndex(({ name }) => name === argument.name) : -1;
    if (argument.kind === 'named' && index >= 0) ordered[index] = argument.value;
  }
  return Array.from(ordered);
}

/** A parameter without a type may be left out, as in JavaScript. */
export function isRequiredParam({ type, value }: Variable, types: Types): boolean {
  const resolved = type && types.resolve(type);
  return resolved !== undefined && !value && !resolved.optional && resolved.kind !== 'slot';
}

export function checkActionArguments(scope: Scope, action: Action, args: Argument[], loc: Loc): void {
  const { reporter, types } = scope.checker;
  const { params } = action;
  const names = params.map(({ name }) => name);
  scope.checker.observer?.actionCall?.(action, args);
  for (const argument of args) checkExpression(scope, argument);
  const positional = args.filter((argument) => argument.kind !== 'named');
  const named = indexByName(
    args.filter((argument) => argument.kind === 'named'),
    'argument',
    reporter,
  );
  if (positional.some((argument) => argument.kind === 'spread')) {
    if (named.size > 0)
      reporter.report(
        'invalid-call',
        loc,
        'A call cannot have both a spread and named arguments. Use one or the other.',
      );
    return;
  }

  const takes = names.length > 0 ? `It takes ${oneOf(names)}.` : 'It takes no arguments.';
  const extra = positional[params.length];
  if (extra)
    reporter.report(
      'invalid-call',
      extra.loc,
      `'${action.name}' has no parameter for this argument. Remove it, or declare one.`,
    );
  let misspelt = false;
  for (const { name, loc: nameLoc } of named.values()) {
    const index = names.indexOf(name);
    misspelt ||= index < 0;
    if (index < 0)
      reporter.misspelt('unknown-parameter', {
        name,
        loc: nameLoc,
        problem: `'${action.name}' has no parameter '${name}'.`,
        candidates: names,
        fix: takes,
      });
    else if (index < positional.length)
      reporter.report('invalid-call', nameLoc, `'${name}' is already given by position. Remove one.`);
  }
  const ordered = orderArguments(action, args);
  params.forEach((param, index) => {
    const value = ordered[index];
    if (value && value.kind !== 'spread')
      checkLiteralFits(param.name, value, param.type && types.resolve(param.type), scope.checker);
    else if (!misspelt && isRequiredParam(param, types)) {
      reporter.report(
        'missing-parameter',
        loc,
        `'${action.name}' needs '${param.name}'. Pass it, or give the parameter a default.`,
      );
    }
  });
}
