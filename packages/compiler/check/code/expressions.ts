import type { Argument, Arrow, Expression, Identifier, Loc, Member, ObjectExpression } from '../../ast/index.ts';
import { indexByName } from '../../diagnostics/index.ts';
import { isTextual } from '../../model/index.ts';
import type { Binding } from '../program.ts';
import { regexProblem } from '../regex.ts';
import type { ResolvedType } from '../types.ts';
import { checkCall } from './calls.ts';
import { checkLiteralFits } from './literals.ts';
import { bind, bindingType, itemType, memberType, resolveName, resolveStoreMember } from './names.ts';
import type { Scope } from './scope.ts';
import { warnOfListMixUp } from './slips.ts';
import { checkBody, declarePattern } from './statements.ts';
import { noteMethod, noteOperation } from './textual-values.ts';

/** What a name or a member turned out to be. Most members have no binding, and many values no known type. */
export interface Resolved {
  binding?: Binding;
  type?: ResolvedType;
  /** For a member, the type of its object. */
  objectType?: ResolvedType;
}

/** A page is shown before `on load` has ended, so a record in its state is not there at first. */
function mayBeAbsent({ checker }: Scope, node: Expression, type: ResolvedType | undefined): boolean {
  const isState =
    (node.kind === 'identifier' || node.kind === 'member') && checker.bindings.get(node)?.kind === 'state';
  return type?.kind === 'entity' && !type.list && (isState || type.optional || type.nullable);
}

export function resolveReference(scope: Scope, node: Identifier | Member, calling = false): Resolved {
  if (node.kind === 'identifier') {
    const binding = resolveName(scope, node, calling);
    return { binding, type: bindingType(scope, binding) };
  }
  const holder = node.object.kind === 'identifier' ? scope.lookup(node.object.name) : undefined;
  if (node.object.kind === 'identifier' && holder?.kind === 'store') {
    bind(scope, node.object, holder);
    const binding = resolveStoreMember(scope, node, holder.store);
    return { binding, type: bindingType(scope, binding) };
  }
  if (holder?.kind === 'builtin' && holder.name === 'slot')
    return { binding: bind(scope, node, { kind: 'slot', name: node.property }) };
  const objectType = checkExpression(scope, node.object);
  scope.checker.observer?.member?.(node, objectType, scope);
  noteMethod(scope, node, objectType);
  if (scope.checker.immediate.get(scope.routine) === 'Markup' && mayBeAbsent(scope, node.object, objectType))
    scope.checker.lenientReads.add(node);
  return { type: memberType(scope, objectType, node), objectType };
}

function checkValueReference(scope: Scope, node: Identifier | Member): ResolvedType | undefined {
  const { binding, type } = resolveReference(scope, node);
  const { reporter } = scope.checker;
  if (binding?.kind === 'database')
    reporter.report(
      'invalid-call',
      node.loc,
      `'${binding.operation}' can only be called, as in ${binding.operation}(…).`,
    );
  else if (binding?.kind === 'store')
    reporter.report(
      'unknown-identifier',
      node.loc,
      `A store is not a value. Name one of its members: ${binding.store.name}.member.`,
    );
  else if (binding?.kind === 'builtin' && binding.name === 'slot')
    reporter.report('unknown-identifier', node.loc, 'Name the slot, as in {slot.header}.');
  return type;
}

/** Checks an expression, and gives its type where that is plain to see. */
export function checkExpression(scope: Scope, node: Argument): ResolvedType | undefined {
  switch (node.kind) {
    case 'identifier':
    case 'member':
      return checkValueReference(scope, node);
    case 'call':
      return checkCall(scope, node);
    case 'index': {
      const object = checkExpression(scope, node.object);
      checkExpression(scope, node.index);
      return node.index.kind === 'literal' && typeof node.index.value === 'string' ? undefined : itemType(object);
    }
    case 'unary': {
      const operand = checkExpression(scope, node.operand);
      if (node.operator !== 'await') return undefined;
      scope.routine.waits ??= node;
      return operand;
    }
    case 'assign': {
      checkNotRendering(scope, node.loc);
      const { name, type } = checkTarget(scope, node.target);
      const given = checkExpression(scope, node.value);
      if (node.operator === '=') checkLiteralFits(name, node.value, type, scope.checker);
      if (node.operator === '=') warnOfListMixUp(scope, name, type, [node.value, given]);
      else
        noteOperation(scope, node, [
          [node.target, type],
          [node.value, given],
        ]);
      return undefined;
    }
    case 'binary': {
      const [left, right] = [checkExpression(scope, node.left), checkExpression(scope, node.right)];
      return noteOperation(scope, node, [
        [node.left, left],
        [node.right, right],
      ]);
    }
    case 'update':
      checkNotRendering(scope, node.loc);
      checkTarget(scope, node.target);
      return undefined;
    case 'arrow':
      checkArrow(scope, node, []);
      return undefined;
    case 'regex': {
      const problem = regexProblem(node.pattern, node.flags);
      if (problem)
        scope.checker.reporter.report(
          'invalid-regex',
          node.loc,
          `This regular expression is not valid: ${problem}. Escape what is meant as text.`,
        );
      return undefined;
    }
    case 'object':
      checkObject(scope, node);
      return undefined;
    default:
      for (const part of partsOf(node)) checkExpression(scope, part);
      return undefined;
  }
}

function partsOf(node: Argument): Argument[] {
  switch (node.kind) {
    case 'spread':
    case 'named':
      return [node.value];
    case 'conditional':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'template':
      return node.expressions;
    case 'array':
      return node.elements;
    case 'new':
      return [node.callee, ...node.args];
    default:
      return [];
  }
}

function checkObject(scope: Scope, { properties }: ObjectExpression): void {
  const keys = [];
  for (const property of properties) {
    if (property.kind === 'property' && typeof property.key === 'string')
      keys.push({ name: property.key, loc: property.loc });
    else if (property.kind === 'property' && typeof property.key !== 'string') checkExpression(scope, property.key);
    checkExpression(scope, property.value);
  }
  indexByName(keys, 'key', scope.checker.reporter);
}

export function checkArrow(scope: Scope, node: Arrow, paramTypes: (ResolvedType | undefined)[]): void {
  const inside = scope.arrow(node);
  node.params.forEach((param, index) => declarePattern(inside, param, 'let', paramTypes[index]));
  if (Array.isArray(node.body)) checkBody(inside, node.body);
  else checkExpression(inside, node.body);
}

/** A change while rendering would cause the next render, without end. */
export function checkNotRendering({ checker, routine }: Scope, loc: Loc): void {
  const place = checker.immediate.get(routine);
  if (place)
    checker.reporter.report(
      'invalid-assignment',
      loc,
      `${place} cannot change anything. To compare, write '=='. To change state, use an action.`,
    );
}

/** Checks what a loop goes over, and gives the type of its items. */
export function checkLoopedList(scope: Scope, list: Expression): ResolvedType | undefined {
  const type = checkExpression(scope, list);
  if (type && !type.list && type.name !== 'Json' && !(type.kind === 'scalar' && isTextual(type.name))) {
    scope.checker.reporter.report(
      'type-mismatch',
      list.loc,
      `A loop needs a list, but this is one ${type.name}. Give a list.`,
    );
  }
  return itemType(type);
}

function whyFixed(binding: Binding, name: string): string | undefined {
  if (binding.kind === 'state' || (binding.kind === 'local' && binding.role === 'let')) return undefined;
  if (binding.kind !== 'local')
    return `'${name}' cannot be assigned to. Assign to state, or to a name declared with 'let'.`;
  return binding.role === 'const'
    ? `'${name}' is a constant. Declare it with 'let'.`
    : `'${name}' is a parameter, which only the caller sets. Copy it into state.`;
}

/** Checks something that is assigned to. */
export function checkTarget(scope: Scope, node: Expression): { name: string; type?: ResolvedType } {
  const { reporter } = scope.checker;
  if (isOptionalChain(node) || (node.kind !== 'identifier' && node.kind !== 'member' && node.kind !== 'index')) {
    reporter.report(
      'invalid-assignment',
      node.loc,
      "Only a name, a member or an item can be assigned to, and not through '?.'.",
    );
  }
  if (node.kind !== 'identifier' && node.kind !== 'member') return { name: 'item', type: checkExpression(scope, node) };
  const name = node.kind === 'member' ? node.property : node.name;
  const { binding, type } = resolveReference(scope, node);
  const problem = binding && whyFixed(binding, name);
  if (problem) reporter.report('invalid-assignment', node.loc, problem);
  return { name, type };
}

function isOptionalChain(node: Expression): boolean {
  if (node.kind === 'call') return node.optional || isOptionalChain(node.callee);
  return (node.kind === 'member' || node.kind === 'index') && (node.optional || isOptionalChain(node.object));
}
