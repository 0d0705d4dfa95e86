import { quoteName, quoteText } from '../sql.ts';
import { isList } from './layout.ts';

// How stored values get another type. A conversion keeps a value if the API then gives the same one, at most as text
// in place of a number or as the only item of a list.

const TIME = 'timestamp(3) with time zone';
const NUMBERS = ['integer', 'bigint', 'double precision', 'numeric'];
/** The API gives these as text, so that is what they are in JSON. As JSON numbers, readers would round them. */
const TEXT_IN_JSON = ['bigint', 'numeric', TIME];
const FOR_EACH_ITEM = quoteName('locus.convert');

interface Conversion {
  /** The value in the new type. */
  using: string;
  keepsValues: boolean;
  /** `using` may not hold a subquery, so one that goes through a list's items calls this function. */
  itemFunction?: string;
}

const itemOf = (type: string): string => type.replace('[]', '');

/** As the API spells it. PostgreSQL's own text of a time depends on the zone, and it turns to exponents sooner. */
function asText(value: string, from: string): string {
  if (from === TIME) return `to_char(${value} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
  if (from !== 'double precision') return `${value}::text`;
  const isPlain = `abs(${value}) >= 1e-6 AND abs(${value}) < 1e21`;
  return `CASE WHEN ${isPlain} THEN ${value}::text::numeric::text ELSE replace(${value}::text, 'e-0', 'e-') END`;
}

/** PostgreSQL also reads 'now', 'NaN' and 'Infinity', which the API cannot give, and reads 01/02/2030 as each server is set to. */
function fromText(text: string, to: string): string {
  const form =
    to === TIME ? '^[0-9]{4}-[0-9]{2}-[0-9]{2}' : to === 'numeric' || to === 'double precision' ? '[0-9]' : '';
  return form
    ? `(CASE WHEN ${text} ~ '${form}' THEN ${text} ELSE 'the text ' || ${text} END)::${to}`
    : `${text}::${to}`;
}

function convertItem(value: string, from: string, to: string): Conversion {
  if (from === to) return { using: value, keepsValues: true };
  if (from === 'jsonb') return { using: fromText(`(${value} #>> '{}')`, to), keepsValues: false };
  if (to === 'jsonb')
    return { using: `to_jsonb(${TEXT_IN_JSON.includes(from) ? asText(value, from) : value})`, keepsValues: true };
  if (to === 'text') return { using: asText(value, from), keepsValues: true };
  if (from === 'text') return { using: fromText(`${value}::text`, to), keepsValues: false };
  const isNumber = NUMBERS.includes(from) && NUMBERS.includes(to);
  // A float's own cast to numeric keeps only 15 digits. Its text has them all.
  const isDirect = (isNumber && to !== 'numeric') || [from, to].sort().join() === 'boolean,integer';
  return {
    using: `${value}${isDirect ? '' : '::text'}::${to}`,
    keepsValues: isNumber && (from === 'integer' || to === 'numeric'),
  };
}

/** A Json value that is no list counts as a list of itself. */
const JSON_ITEMS = `jsonb_array_elements(CASE WHEN coalesce(jsonb_typeof(list), 'array') = 'array' THEN list ELSE jsonb_build_array(list) END)`;

function convertItems(value: string, from: string, to: string): Conversion {
  const { using, keepsValues } = convertItem('item', itemOf(from), itemOf(to));
  const items = `${isList(from) ? 'unnest(list)' : JSON_ITEMS} WITH ORDINALITY AS items(item, position)`;
  return {
    using: `${FOR_EACH_ITEM}(${value})`,
    keepsValues,
    itemFunction: `CREATE FUNCTION ${FOR_EACH_ITEM}(list ${from}) RETURNS ${to} LANGUAGE sql AS\n  $$ SELECT ARRAY(SELECT ${using} FROM ${items} ORDER BY position) $$`,
  };
}

function convert(value: string, from: string, to: string): Conversion {
  if (isList(to) && (isList(from) || (from === 'jsonb' && to !== 'jsonb[]'))) return convertItems(value, from, to);
  if (isList(to)) {
    const item = convertItem(value, from, itemOf(to));
    return { ...item, using: `CASE WHEN ${value} IS NULL THEN '{}' ELSE ARRAY[${item.using}] END` };
  }
  if (!isList(from)) return convertItem(value, from, to);
  if (to !== 'jsonb') return { ...convertItem(`${value}[1]`, itemOf(from), to), keepsValues: false };
  const items = convertItems(value, from, 'jsonb[]');
  return { ...items, using: `to_jsonb(${items.using})` };
}

/** A migration may meet a column that `locus dev` has converted already, and only a cast is harmless a second time. */
function unlessDone(statement: string, table: string, column: string, type: string): string {
  const isToDo = `pg_typeof((SELECT ${column} FROM ${table} LIMIT 0)) <> '${type}'::regtype`;
  const block = `BEGIN IF ${isToDo} THEN\n  ${statement};\nEND IF; END`;
  return `DO ${block.includes('$$') ? quoteText(block) : `$$ ${block} $$`}`;
}

export function changeType(
  tableName: string,
  columnName: string,
  from: string,
  to: string,
): { statements: string[]; keepsValues: boolean } {
  const [table, column] = [quoteName(tableName), quoteName(columnName)];
  const { using, keepsValues, itemFunction } = convert(column, from, to);
  const plain = `ALTER TABLE ${table} ALTER COLUMN ${column} TYPE ${to} USING ${using}`;
  const statement = using.startsWith(`${column}::`) ? plain : unlessDone(plain, table, column, to);
  return {
    statements: itemFunction ? [itemFunction, statement, `DROP FUNCTION ${FOR_EACH_ITEM}`] : [statement],
    keepsValues,
  };
}
