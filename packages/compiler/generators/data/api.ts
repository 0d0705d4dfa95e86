import { findAttribute } from '../../ast/index.ts';
import { isAutomatic, isRequired, lowerCamel, type Column, type Table } from '../../model/index.ts';
import { literal, objectMember, propertyKey, quote } from '../escape.ts';
import { SERVER_RUNTIME, braces, sourceFile } from '../layout.ts';
import { columnType } from './rows.ts';

export function apiPath({ name }: Table): string {
  return `/api/${lowerCamel(name)}`;
}

export function inputColumns({ columns }: Table): Column[] {
  return [...columns.values()].filter((column) => !isAutomatic(column));
}

function describeRules(column: Column): string {
  const length = findAttribute(column, 'length');
  return literal({
    type: column.type,
    list: column.list || undefined,
    optional: !isRequired(column) || undefined,
    nullable: column.nullable || undefined,
    min: findAttribute(column, 'min')?.value,
    max: findAttribute(column, 'max')?.value,
    minLength: length?.min,
    maxLength: length?.max,
    pattern: findAttribute(column, 'pattern')?.value,
    email: findAttribute(column, 'email') && true,
    enum: findAttribute(column, 'enum')?.values,
    message: findAttribute(column, 'message')?.value,
  });
}

export function printValidation(table: Table): string {
  const columns = inputColumns(table);
  const members = columns.map(
    (column) => `${propertyKey(column.name)}${isRequired(column) ? '' : '?'}: ${columnType(column, column.nullable)};`,
  );
  const rules = columns.map((column) => objectMember(column.name, describeRules(column)));
  return sourceFile(
    [`import { defineValidation } from ${quote(SERVER_RUNTIME)};`],
    [`export interface Input ${braces(members)}`, `export default defineValidation<Input>(${braces(rules)});`],
  );
}

export function printRoutes(table: Table): string {
  const members = [...table.columns.values(), ...table.entity.relations];
  const guarded = members.filter((member) => findAttribute(member, 'policy'));
  const policies = Object.fromEntries(guarded.map((member) => [member.name, findAttribute(member, 'policy')?.value]));
  const settings = [
    `path: ${quote(apiPath(table))},`,
    `entity: ${quote(table.name)},`,
    'validation,',
    `policies: ${literal(policies)},`,
  ];
  return sourceFile(
    [
      `import { defineRoutes } from ${quote(SERVER_RUNTIME)};`,
      `import validation from ${quote(`../validation/${table.name}.js`)};`,
    ],
    [`export default defineRoutes(${braces(settings)});`],
  );
}
