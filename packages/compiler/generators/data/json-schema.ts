import { findAttribute } from '../../ast/helpers.ts';
import type { Column } from '../../model/model.ts';
import { jsonKind, type Scalar } from '../../model/scalars.ts';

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
export function columnSchema(column: Column, nullable: boolean, isInput: boolean): JsonSchema {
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
