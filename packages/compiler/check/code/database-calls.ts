import type { Call, Expression, Loc, NamedValue, ObjectExpression } from '../../ast/index.ts';
import { indexByName } from '../../diagnostics/index.ts';
import type { Table } from '../../model/index.ts';
import type { DatabaseOperation } from '../program.ts';
import { reportUnknownEntity } from '../relations.ts';
import type { ResolvedType } from '../types.ts';
import { checkData } from './changes.ts';
import { checkExpression } from './expressions.ts';
import { entityType } from './names.ts';
import { checkQuery } from './queries.ts';
import type { Scope } from './scope.ts';

const USAGE: Record<DatabaseOperation, string> = {
  find: 'find(Entity) or find(Entity, where: { … })',
  findOne: 'findOne(Entity, id) or findOne(Entity, where: { … })',
  create: 'create(Entity, { … })',
  update: 'update(record, { … }) or update(Entity, id, { … })',
  delete: 'delete(record) or delete(Entity, id)',
};

/** The least and the most arguments, not counting the entity. */
const ARITY: Record<DatabaseOperation, [number, number]> = {
  find: [0, 1],
  findOne: [0, 1],
  create: [0, 1],
  update: [2, 2],
  delete: [1, 1],
};

function asObject(named: NamedValue[], loc: Loc): ObjectExpression[] {
  const properties = named.map(({ name, value, loc: keyLoc }) => ({
    kind: 'property' as const,
    key: name,
    value,
    loc: keyLoc,
  }));
  return named.length > 0 ? [{ kind: 'object', properties, loc }] : [];
}

/** Named arguments are the query or the fields. `where:` and `data:` can also stand for the two arguments of a write. */
function foldNamed(
  operation: DatabaseOperation,
  named: NamedValue[],
  given: number,
  table: Table | undefined,
  loc: Loc,
): Expression[] {
  if (operation === 'find' || operation === 'findOne') return asObject(named, loc);
  const where = operation !== 'create' && given === 0 ? named.filter(({ name }) => name === 'where') : [];
  const rest = named.filter((argument) => !where.includes(argument));
  const [only] = rest;
  const isWrapped = only?.name === 'data' && rest.length === 1 && !table?.columns.has('data');
  return [...asObject(where, loc), ...(isWrapped ? [only.value] : asObject(rest, loc))];
}

export function checkDatabaseCall(scope: Scope, call: Call, operation: DatabaseOperation): ResolvedType | undefined {
  const { reporter, model, databaseCalls } = scope.checker;
  scope.routine.waits ??= call;
  const positional = call.args.filter((argument) => argument.kind !== 'named' && argument.kind !== 'spread');
  const named = [
    ...indexByName(
      call.args.filter((argument) => argument.kind === 'named'),
      'argument',
      reporter,
    ).values(),
  ];
  const [first] = positional;
  const takesRecord = operation === 'update' || operation === 'delete';
  const mayBeEntity =
    first?.kind === 'identifier' &&
    (!takesRecord || (!scope.declared(first.name) && (model.tables.has(first.name) || /^\p{Lu}/u.test(first.name))));
  const entity = mayBeEntity ? first : undefined;
  if (entity && !model.tables.has(entity.name)) reportUnknownEntity(entity.name, entity.loc, model.tables, reporter);

  const given = positional.slice(entity ? 1 : 0);
  const [firstType] = [...given, ...named].map((argument) => checkExpression(scope, argument));
  const record = !entity && firstType?.kind === 'entity' && !firstType.list ? firstType.name : undefined;
  const table = model.tables.get(entity?.name ?? record ?? '');
  scope.checker.observer?.databaseCall?.({ call, operation, entity, table });
  const args = [...given, ...foldNamed(operation, named, given.length, table, call.loc)];

  const [least, most] = ARITY[operation];
  const isPlainlyNoRecord =
    !first || first.kind === 'literal' || (firstType !== undefined && !record && firstType.name !== 'Json');
  if (
    args.length < least ||
    args.length > most ||
    call.args.some(({ kind }) => kind === 'spread') ||
    (!entity && (!takesRecord || isPlainlyNoRecord))
  ) {
    reporter.report(
      'invalid-call',
      call.callee.loc,
      `These arguments do not fit '${operation}'. Write ${USAGE[operation]}.`,
    );
    return undefined;
  }
  databaseCalls.set(call, { operation, entity: table?.name, args });
  if (!table) return undefined;
  const [target, changes] = args;
  if (operation === 'create')
    checkData(scope, table, target ?? { kind: 'object', properties: [], loc: call.loc }, true);
  else if (target && (!takesRecord || given.length === 0)) checkQuery(scope, table, target);
  if (changes) checkData(scope, table, changes, false);
  return entityType(table.name, operation === 'find');
}
