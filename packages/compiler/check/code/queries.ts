import { stringValue, type Expression, type Loc } from '../../ast/index.ts';
import { oneOf } from '../../diagnostics/index.ts';
import { isTextual, type Column, type Table } from '../../model/index.ts';
import { entityType, memberType, targetOf } from './names.ts';
import type { Scope } from './scope.ts';

export const QUERY_KEYS = ['where', 'orderBy', 'skip', 'take', 'include'];
const COMBINERS = ['AND', 'OR', 'NOT'];

export interface Entry {
  property: string;
  value: Expression;
  loc: Loc;
}

/** The entries with a written key, of an object literal or a list of them. The rest is checked when it runs. */
export function entriesOf(node: Expression): Entry[] {
  if (node.kind === 'array') return node.elements.flatMap((item) => (item.kind === 'spread' ? [] : entriesOf(item)));
  if (node.kind !== 'object') return [];
  return node.properties.flatMap((entry) =>
    entry.kind === 'property' && typeof entry.key === 'string'
      ? { property: entry.key, value: entry.value, loc: entry.loc }
      : [],
  );
}

export function expectWord(scope: Scope, name: string, loc: Loc, problem: string, candidates: string[]): boolean {
  scope.checker.observer?.word?.(loc, candidates);
  const fix = `Use ${oneOf(candidates)}.`;
  if (!candidates.includes(name))
    scope.checker.reporter.misspelt('unknown-parameter', { name, loc, problem, candidates, fix });
  return candidates.includes(name);
}

function operatorsFor({ type, list }: Column): string[] {
  if (list) return ['equals', 'not', 'has', 'hasEvery', 'hasSome', 'isEmpty'];
  if (type === 'Json') return ['equals', 'not'];
  const forText = isTextual(type) && type !== 'UUID' ? ['contains', 'startsWith', 'endsWith', 'mode'] : [];
  return ['equals', 'not', 'in', 'notIn', 'lt', 'lte', 'gt', 'gte', ...forText];
}

function checkFilter(scope: Scope, table: Table, filter: Expression): void {
  for (const entry of entriesOf(filter)) {
    const { property: name, value } = entry;
    scope.checker.observer?.key?.(entry, table, 'filter');
    scope.checker.observer?.word?.(entry.loc, COMBINERS);
    const [column, link] = [table.columns.get(name), table.links.get(name)];
    if (column) {
      for (const { property: operator, loc } of value.kind === 'object' ? entriesOf(value) : [])
        expectWord(scope, operator, loc, `A filter on '${name}' has no '${operator}'.`, operatorsFor(column));
    } else if (link) {
      const known = link.many ? ['some', 'every', 'none'] : ['is', 'isNot'];
      const inner = entriesOf(value);
      if (
        !link.many &&
        !inner.some(({ property }) => known.includes(property) && !targetOf(scope, link).columns.has(property))
      )
        checkFilter(scope, targetOf(scope, link), value);
      else
        for (const { property: word, value: where, loc } of inner)
          if (expectWord(scope, word, loc, `A filter on '${name}' has no '${word}'.`, known))
            checkFilter(scope, targetOf(scope, link), where);
    } else if (COMBINERS.includes(name)) checkFilter(scope, table, value);
    else memberType(scope, entityType(table.name, false), entry);
  }
}

/** `orderBy: "title"` and `include: "author,tags"` name members too. */
function namedEntries(node: Expression): (Omit<Entry, 'value'> & Partial<Entry>)[] {
  if (node.kind === 'array') return node.elements.flatMap((item) => (item.kind === 'spread' ? [] : namedEntries(item)));
  const names = stringValue(node)
    ?.split(',')
    .map((name) => name.trim());
  return names?.filter(Boolean).map((property) => ({ property, loc: node.loc })) ?? entriesOf(node);
}

function checkOrder(scope: Scope, table: Table, order: Expression): void {
  for (const entry of namedEntries(order)) {
    const { property: name, value, loc } = entry;
    scope.checker.observer?.key?.(entry, table, 'order');
    const [link, direction] = [table.links.get(name), value && stringValue(value)];
    if (!memberType(scope, entityType(table.name, false), entry)) continue;
    if (link && (link.many || !value || direction !== undefined))
      scope.checker.reporter.report(
        'type-mismatch',
        loc,
        `'${name}' is a relation. Order by a field, or by a field of a single related record.`,
      );
    else if (link && value) checkOrder(scope, targetOf(scope, link), value);
    else if (value && direction !== undefined)
      expectWord(scope, direction, value.loc, `'${direction}' is not a direction.`, ['asc', 'desc']);
  }
}

function checkIncludes(scope: Scope, table: Table, include: Expression): void {
  for (const entry of namedEntries(include)) {
    scope.checker.observer?.key?.(entry, table, 'include');
    const link = table.links.get(entry.property);
    if (link && entry.value) checkQuery(scope, targetOf(scope, link), entry.value);
    else if (memberType(scope, entityType(table.name, false), entry)?.kind === 'scalar')
      scope.checker.reporter.report(
        'type-mismatch',
        entry.loc,
        `'${entry.property}' is a field, which is always there. Include only relations.`,
      );
  }
}

export function checkQuery(scope: Scope, table: Table, query: Expression): void {
  for (const { property: name, value, loc } of entriesOf(query)) {
    if (name === 'where') checkFilter(scope, table, value);
    else if (name === 'orderBy') checkOrder(scope, table, value);
    else if (name === 'include') checkIncludes(scope, table, value);
    else if (!table.columns.has(name) || QUERY_KEYS.includes(name))
      expectWord(scope, name, loc, `A query has no '${name}'.`, QUERY_KEYS);
    else
      scope.checker.reporter.report(
        'unknown-parameter',
        loc,
        `A query has no '${name}'. To filter by it, write where: { ${name}: … }.`,
      );
  }
}
