import { findAttribute } from '../../ast/index.ts';
import { jsonKind, type Column, type Scalar } from '../../model/index.ts';

type JsonSchema = Record<string, unknown>;

const FORMATS: Partial<Record<Scalar, string>> = {
  Integer: 'int32',
  BigInt: 'int64',
  Decimal: 'decimal',
  DateTime: 'date-time',
  UUID: 'uuid',
  Email: 'email',
  URL: 'uri',
};

/** Input may give a Decimal or a BigInt as a number, and has rules to meet. Stored rows may be older than the rules. */
function columnSchema(column: Column, nullable: boolean, isInput: boolean): JsonSchema {
  const { type } = column;
  const kind = jsonKind(type);
  const types = [
    type === 'Integer' ? 'integer' : kind,
    ...(isInput && (type === 'Decimal' || type === 'BigInt') ? ['number'] : []),
    ...(nullable ? ['null'] : []),
  ];
  const item: JsonSchema =
    kind === 'any'
      ? {}
      : { type: types.length > 1 ? types : types[0], format: findAttribute(column, 'email') ? 'email' : FORMATS[type] };
  if (isInput && column.attributes.length > 0) {
    const options = findAttribute(column, 'enum')?.values;
    const length = findAttribute(column, 'length');
    Object.assign(item, {
      enum: options && nullable ? [...options, null] : options,
      minimum: findAttribute(column, 'min')?.value,
      maximum: findAttribute(column, 'max')?.value,
      minLength: length?.min,
      maxLength: length?.max,
      pattern: findAttribute(column, 'pattern')?.value,
    });
  }
  return column.list ? { type: 'array', items: item } : item;
}

/** There are only so many kinds of column without rules. */
const PLAIN_SCHEMAS = new Map<string, string>();

export function printColumnSchema(column: Column, nullable: boolean, isInput: boolean): string {
  if (column.attributes.length > 0) return JSON.stringify(columnSchema(column, nullable, isInput));
  const kind = `${column.type}${Number(column.list) * 4 + Number(nullable) * 2 + Number(isInput)}`;
  let text = PLAIN_SCHEMAS.get(kind);
  if (text === undefined) PLAIN_SCHEMAS.set(kind, (text = JSON.stringify(columnSchema(column, nullable, isInput))));
  return text;
}
