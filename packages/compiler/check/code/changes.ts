import { findAttribute, stringValue, type Expression } from '../../ast/index.ts';
import { MAX_LISTED, oneOf } from '../../diagnostics/index.ts';
import { isAutomatic, isRequired, type Column, type Link, type Table } from '../../model/index.ts';
import type { Checker } from '../context.ts';
import { perCheck } from '../lookups.ts';
import { checkLiteralFits, observeRecord } from './literals.ts';
import { entityType, memberType, targetOf } from './names.ts';
import { entriesOf, expectWord, type Entry } from './queries.ts';
import type { Scope } from './scope.ts';

// The fields that `create` and `update` are given.

const requiredColumns = perCheck(({ columns }: Table) => [...columns.values()].filter(isRequired));
const optionSet = perCheck((options: string[]) => new Set(options));

function foreignKeyOf(link: Link | undefined, isHolder: boolean): Column | undefined {
  return link?.association.kind === 'foreign_key' && (link.association.holder.relation === link.relation) === isHolder
    ? link.association.column
    : undefined;
}

function whyRefused(checker: Checker, column: Column, value: Expression, creating: boolean): string | undefined {
  const [options, text] = [findAttribute(column, 'enum')?.values, stringValue(value)];
  if (creating && isAutomatic(column)) return `The database sets '${column.name}'. Leave it out.`;
  if (options && text !== undefined && !optionSet(checker, options).has(text))
    return `'${column.name}' cannot be '${text}'. Use ${oneOf(options)}.`;
  const isNull = value.kind === 'literal' && value.value === null;
  return isNull && !column.nullable && !column.optional
    ? `'${column.name}' cannot be null. Give it a value, or add '| Null' to its type.`
    : undefined;
}

function checkRelation(scope: Scope, link: Link, { property: name, value }: Entry, creating: boolean): void {
  const entries = value.kind === 'object' ? entriesOf(value) : [];
  const target = targetOf(scope, link);
  if (!link.many && entries.some(({ property }) => property === target.key.name))
    return observeRecord(scope.checker, value, target);
  // A list holds the related records themselves.
  if (value.kind === 'array') observeRecord(scope.checker, value, target);
  const known = creating ? ['create', 'connect'] : ['create', 'connect', 'disconnect', 'set'];
  for (const { property: word, value: given, loc } of entries) {
    if (!expectWord(scope, word, loc, `A change of '${name}' has no '${word}'.`, known)) continue;
    if (word !== 'create') observeRecord(scope.checker, given, target);
    else
      for (const item of given.kind === 'array' ? given.elements : [given])
        if (item.kind !== 'spread') checkData(scope, target, item, true, foreignKeyOf(link, false));
  }
}

/** `implied` is the foreign key that a nested record gets from its owner. */
export function checkData(scope: Scope, table: Table, data: Expression, creating: boolean, implied?: Column): void {
  const { reporter } = scope.checker;
  if (data.kind !== 'object') return;
  const entries = entriesOf(data);
  let complete = entries.length === data.properties.length;
  const given = new Set([implied]);
  for (const entry of entries) {
    scope.checker.observer?.key?.(entry, table, 'data');
    const [column, link] = [table.columns.get(entry.property), table.links.get(entry.property)];
    const type = memberType(scope, entityType(table.name, false), entry);
    complete &&= type !== undefined;
    given.add(column ?? foreignKeyOf(link, true));
    if (link) checkRelation(scope, link, entry, creating);
    if (!column) continue;
    checkLiteralFits(entry.property, entry.value, type, scope.checker);
    const problem = whyRefused(scope.checker, column, entry.value, creating);
    if (problem) reporter.report('refused-value', entry.loc, problem);
  }
  if (!creating || !complete) return;
  let missing = 0;
  for (const column of requiredColumns(scope.checker, table)) {
    if (given.has(column)) continue;
    if (++missing > MAX_LISTED) return;
    reporter.report(
      'missing-field',
      data.loc,
      `A new '${table.name}' needs '${column.name}'. Pass it, or give the field a default or a '?'.`,
    );
  }
}
