import { invalid, within } from '../../errors.ts';
import { definedEntries, isPlainObject, type Row } from '../../language/records.ts';
import type { Column } from '../entities.ts';
import { SCALARS, fromText } from '../scalars.ts';
import { allOf, parameter, raw, sql, sqlType, type Sql, type Typed } from '../sql.ts';

// A filter on one column.

const COMPARISONS = new Map(Object.entries({ lt: '<', lte: '<=', gt: '>', gte: '>=' }));
const PATTERNS = new Map(Object.entries({ contains: ['%', '%'], startsWith: ['', '%'], endsWith: ['%', ''] }));
const OVERLAPS = new Map(Object.entries({ has: '@>', hasEvery: '@>', hasSome: '&&' }));

function operatorsFor(column: Column): string[] {
  if (column.list) return ['equals', 'not', ...OVERLAPS.keys(), 'isEmpty'];
  if (column.type === 'Json') return ['equals', 'not'];
  const forText = sqlType(column) === 'text' ? [...PATTERNS.keys(), 'mode'] : [];
  return ['equals', 'not', 'in', 'notIn', ...COMPARISONS.keys(), ...forText];
}

/** A value to compare with. It has to be of the column's type, but need not meet its rules. */
export function readValue(column: Typed, value: unknown, path: string): unknown {
  if (column.list) {
    if (!Array.isArray(value)) throw invalid(path, 'Expected a list');
    return value.map((item, index) => readValue({ type: column.type }, item, within(path, index)));
  }
  const type = sqlType(column) === 'text' ? 'String' : column.type;
  const { data, error } = SCALARS[type].safeParse(fromText(type, value));
  if (error) throw invalid(path, error.issues[0]?.message ?? 'Expected another value');
  return data;
}

/** Text is left to take the column's own type, which a migration may have made citext. */
function compared(type: Typed, value: unknown): Sql {
  return sqlType(type).startsWith('text') ? sql`${value}` : parameter(type, value);
}

function ignoresCase({ mode }: Row, path: string): boolean {
  if (mode === undefined || mode === 'default' || mode === 'insensitive') return mode === 'insensitive';
  throw invalid(within(path, 'mode'), "Expected 'insensitive' or 'default'");
}

export function columnCondition(place: Sql, column: Column, filter: unknown, path: string, folds = false): Sql {
  const operators = isPlainObject(filter) ? filter : { equals: filter };
  const isFolded = folds || ignoresCase(operators, path);
  const fold = (part: Sql, type: Typed): Sql => (isFolded ? sql`lower(${part}::text)::${raw(sqlType(type))}` : part);
  const subject = fold(place, column);
  const conditions = definedEntries(operators).map(([operator, value]) => {
    const at = isPlainObject(filter) ? within(path, operator) : path;
    const known = operatorsFor(column);
    if (!known.includes(operator)) throw invalid(at, `Expected one of ${known.join(', ')}`, 'unknown_operator');
    const operand = (type: Typed, given = value): Sql => fold(compared(type, readValue(type, given, at)), type);
    const list = { type: column.type, list: true };
    const [comparison, pattern, overlap] = [COMPARISONS.get(operator), PATTERNS.get(operator), OVERLAPS.get(operator)];
    if (comparison) return sql`${subject} ${raw(comparison)} ${operand(column)}`;
    if (overlap) return sql`${subject} ${raw(overlap)} ${operand(list, operator === 'has' ? [value] : value)}`;
    if (pattern) {
      const literal = String(readValue(column, value, at)).replace(/[\\%_]/g, '\\$&');
      return sql`${subject} LIKE ${operand(column, pattern.join(literal))}`;
    }
    switch (operator) {
      case 'equals':
        return value === null ? sql`${place} IS NULL` : sql`${subject} = ${operand(column)}`;
      case 'not': {
        const opposite = column.type === 'Json' ? { equals: value } : value;
        return isFalse(columnCondition(place, column, opposite, at, isFolded));
      }
      case 'in':
        return sql`${subject} = ANY(${operand(list)})`;
      case 'notIn':
        return isFalse(sql`${subject} = ANY(${operand(list)})`);
      case 'isEmpty':
        return sql`(cardinality(${place}) = 0) = ${operand({ type: 'Boolean' })}`;
      default:
        return raw('TRUE');
    }
  });
  return allOf(conditions);
}

/** Unlike SQL's NOT, it also holds where a null left the condition undecided. */
export function isFalse(condition: Sql): Sql {
  return sql`((${condition}) IS NOT TRUE)`;
}
