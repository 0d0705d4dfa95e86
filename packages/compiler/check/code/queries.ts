import type { Expression, Loc } from '../../ast/index.ts';
import { oneOf } from '../../diagnostics/suggest.ts';
import { isRequired, type Table } from '../../model/model.ts';
import { checkLiteralFits } from './literals.ts';
import { entityType, memberType } from './names.ts';
import type { Scope } from './scope.ts';

const QUERY_KEYS = ['where', 'orderBy', 'skip', 'take', 'include'];
const COMBINERS = ['AND', 'OR', 'NOT'];

interface Entry {
  property: string;
  value: Expression;
  loc: Loc;
}

/** The entries with a written key, of an object literal or a list of them. The rest is checked when it runs. */
function entriesOf(node: Expression): Entry[] {
  if (node.kind === 'array') return node.elements.flatMap((item) => (item.kind === 'spread' ? [] : entriesOf(item)));
  if (node.kind !== 'object') return [];
  return node.properties.flatMap((entry) =>
    entry.kind === 'property' && typeof entry.key === 'string'
      ? { property: entry.key, value: entry.value, loc: entry.loc }
      : [],
  );
}

function checkFieldNames(scope: Scope, table: Table, node: Expression): void {
  for (const entry of entriesOf(node)) {
    if (COMBINERS.includes(entry.property)) checkFieldNames(scope, table, entry.value);
    else memberType(scope, entityType(table.name, false), entry);
  }
}

export function checkQuery(scope: Scope, table: Table, query: Expression): void {
  for (const { property: name, value, loc } of entriesOf(query)) {
    if (QUERY_KEYS.includes(name)) {
      checkFieldNames(scope, table, value);
      continue;
    }
    const isField = table.columns.has(name);
    scope.checker.reporter.misspelt('unknown-parameter', {
      name,
      loc,
      problem: `A query has no '${name}'.`,
      candidates: isField ? [] : QUERY_KEYS,
      fix: isField ? `To filter by it, write where: { ${name}: … }.` : `Use ${oneOf(QUERY_KEYS)}.`,
    });
  }
}

export function checkData(scope: Scope, table: Table, data: Expression, creating: boolean): void {
  const { reporter } = scope.checker;
  if (data.kind !== 'object') return;
  const entries = entriesOf(data);
  let complete = entries.length === data.properties.length;
  for (const entry of entries) {
    const type = memberType(scope, entityType(table.name, false), entry);
    complete &&= type !== undefined;
    if (type?.kind === 'scalar') checkLiteralFits(entry.property, entry.value, type, reporter);
  }
  if (!creating || !complete) return;
  const given = new Set(
    entries.map(({ property }) => {
      const link = table.links.get(property);
      return link?.association.kind === 'foreign_key' && link.association.holder.relation === link.relation
        ? link.association.column.name
        : property;
    }),
  );
  for (const column of table.columns.values()) {
    if (!isRequired(column) || given.has(column.name)) continue;
    reporter.report(
      'missing-field',
      data.loc,
      `A new '${table.name}' needs '${column.name}'. Pass it, or give the field a default or a '?'.`,
    );
  }
}
