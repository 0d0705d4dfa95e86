import type { Expression } from '../../ast/index.ts';
import { isOfKind } from '../../model/index.ts';
import type { Checker } from '../context.ts';
import type { ResolvedType } from '../types.ts';
import { entriesOf } from './queries.ts';

/** What the expression plainly is, if that does not fit the type. Anything computed gets the benefit of the doubt. */
function misfit(value: Expression, type: ResolvedType): string | undefined {
  if (type.kind === 'slot' || (type.name === 'Json' && !type.list)) return undefined;
  if (value.kind === 'array') return type.list ? undefined : 'a list';
  if (value.kind === 'object') return type.kind === 'entity' && !type.list ? undefined : 'an object';
  const literal = value.kind === 'template' ? '' : value.kind === 'literal' ? value.value : null;
  if (literal === null || (type.kind === 'scalar' && !type.list && isOfKind(type.name, literal))) return undefined;
  return typeof literal === 'boolean' ? String(literal) : `a ${typeof literal}`;
}

/** Shows the observer the keys of an object that stands for a record. No check holds them to the entity. */
export function observeRecord(checker: Checker, value: Expression, type: { name: string } | undefined): void {
  const table = checker.observer && type && checker.model.tables.get(type.name);
  if (!table) return;
  for (const entry of entriesOf(value)) {
    checker.observer?.key?.(entry, table, 'data');
    observeRecord(checker, entry.value, table.links.get(entry.property)?.target);
  }
}

export function checkLiteralFits(
  name: string,
  value: Expression,
  type: ResolvedType | undefined,
  checker: Checker,
): void {
  if (value.kind === 'object') observeRecord(checker, value, type);
  const found = type && misfit(value, type);
  if (found)
    checker.reporter.report(
      'type-mismatch',
      value.loc,
      `'${name}' is ${type.name}${type.list ? '[]' : ''}, but this is ${found}. Change the value or the type.`,
    );
  if (type?.list && value.kind === 'array') {
    for (const item of value.elements)
      if (item.kind !== 'spread') checkLiteralFits(`${name}[…]`, item, { ...type, list: false }, checker);
  }
}
