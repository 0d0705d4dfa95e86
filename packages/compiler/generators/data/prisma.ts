import { NOTICE } from '../../base/index.ts';
import { words } from '../../check/index.ts';
import type { Memo } from '../../engine/index.ts';
import {
  lowerCamel,
  numberText,
  storesNull,
  type Association,
  type Column,
  type Scalar,
  type Side,
  type Table,
  type TableGroup,
} from '../../model/index.ts';
import { prismaString } from '../escape.ts';
import { braces } from '../layout.ts';
import { joinPieces, printInChunks } from '../long-lists.ts';

const TYPES: Record<Scalar, [type: string, native?: string]> = {
  String: ['String'],
  Text: ['String'],
  Email: ['String'],
  URL: ['String'],
  UUID: ['String', '@db.Uuid'],
  Integer: ['Int'],
  BigInt: ['BigInt'],
  Float: ['Float'],
  Decimal: ['Decimal', '@db.Decimal'],
  Boolean: ['Boolean'],
  DateTime: ['DateTime', '@db.Timestamptz(3)'],
  Json: ['Json'],
};

const ACTIONS = { cascade: 'Cascade', restrict: 'Restrict', set_null: 'SetNull' };

const RESERVED_MODELS = words(`
  Bytes Int Prisma PrismaClient Unsupported async await break case catch class const continue debugger default delete do else
  enum export extends false finally for function if implements import in instanceof interface let new null package private
  protected public return super switch this throw true try typeof using var void while with yield`);
const RESERVED_FIELDS = words('AND NOT OR');

function isAcceptable(name: string, reserved: ReadonlySet<string>): boolean {
  return /^[a-z]\w*$/i.test(name) && !reserved.has(name);
}

/** Hands out names that Prisma accepts. One that is acceptable as it is always stays. */
class Names {
  private readonly given = new Map<string, string>();
  private readonly taken: Set<string>;
  /** The last number after each name, so that many alike do not each count from 2. */
  private readonly numbers = new Map<string, number>();

  constructor(wanted: readonly string[], reserved: ReadonlySet<string>) {
    this.taken = new Set([...wanted, ...reserved]);
    for (const name of wanted) this.given.set(name, isAcceptable(name, reserved) ? name : this.fresh(name));
  }

  of(name: string): string {
    return this.given.get(name) ?? name;
  }

  fresh(near: string): string {
    const ascii = near
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .replace(/\W/g, '_')
      .replace(/^(?![a-z])/i, 'x');
    let [name, number] = [ascii, this.numbers.get(ascii) ?? 1];
    while (this.taken.has(name)) name = `${ascii}${++number}`;
    this.numbers.set(ascii, number);
    this.taken.add(name);
    return name;
  }
}

interface PrismaModel {
  name: string;
  fields: Names;
  lines: string[];
}

function printDefault({ default: given, type }: Column): string | undefined {
  if (!given) return undefined;
  if ('call' in given) return `${given.call}()`;
  if (type === 'Json') return prismaString(JSON.stringify(given.value));
  if (typeof given.value === 'number') return numberText(given.value);
  return typeof given.value === 'string' && type !== 'BigInt'
    ? prismaString(given.value)
    : JSON.stringify(given.value).replaceAll('"', '');
}

function printColumn(column: Column, table: Table, name: string): string {
  const [type, native] = TYPES[column.type];
  const given = printDefault(column);
  const parts = [
    name,
    type + (column.list ? '[]' : storesNull(column) ? '?' : ''),
    column === table.key && '@id',
    column.unique && '@unique',
    given !== undefined && `@default(${given})`,
    name !== column.stored && `@map(${prismaString(column.stored)})`,
    native,
  ];
  return parts.filter(Boolean).join(' ');
}

/** Prisma needs both ends of a relation, so an end that was not declared gets a name here. */
function addRelation(association: Association, modelOf: (table: Table) => PrismaModel): void {
  const add = (side: Side, other: Side, suffix: string, settings: string): void => {
    const { fields, lines } = modelOf(side.table);
    const name = side.relation ? fields.of(side.relation.name) : fields.fresh(lowerCamel(other.table.name));
    lines.push(`${name} ${modelOf(other.table).name}${suffix} @relation(${settings})`);
  };
  if (association.kind === 'many_to_many') {
    add(association.a, association.b, '[]', prismaString(association.name));
    add(association.b, association.a, '[]', prismaString(association.name));
    return;
  }
  const { holder, target, column, onDelete } = association;
  const name = prismaString(`${holder.table.name}.${column.name}`);
  const keys = `fields: [${modelOf(holder.table).fields.of(column.name)}], references: [${modelOf(target.table).fields.of(target.table.key.name)}]`;
  add(holder, target, storesNull(column) ? '?' : '', `${name}, ${keys}, onDelete: ${ACTIONS[onDelete]}`);
  add(target, holder, column.unique || column === holder.table.key ? '?' : '[]', name);
}

/** A model for each table of the group. */
export function printModels({ tables, associations }: TableGroup, modelName: (entity: string) => string): string[] {
  const models = new Map<Table, PrismaModel>();
  const modelOf = (table: Table): PrismaModel => {
    const known = models.get(table);
    if (known) return known;
    const fields = new Names([...table.columns.keys(), ...table.links.keys()], RESERVED_FIELDS);
    const model = {
      name: modelName(table.name),
      fields,
      lines: [...table.columns.values()].map((column) => printColumn(column, table, fields.of(column.name))),
    };
    models.set(table, model);
    return model;
  };
  for (const association of associations) addRelation(association, modelOf);
  return tables.map((table) => {
    const { name, lines } = modelOf(table);
    return `model ${name} ${braces(name === table.name ? lines : [...lines, `@@map(${prismaString(table.name)})`])}`;
  });
}

/** Gives the name of each entity's model. One that Prisma does not accept depends on the names of all others. */
export function modelNamer(entities: readonly string[]): (entity: string) => string {
  const names = new Names(entities, RESERVED_MODELS);
  return (entity) => names.of(entity);
}

export function printPrisma(models: readonly string[], memo: Memo): string | Uint8Array {
  const header = [
    `// ${NOTICE}`,
    `generator client ${braces(['provider = "prisma-client-js"'])}`,
    `datasource db ${braces(['provider = "postgresql"'])}`,
  ];
  return joinPieces([header.join('\n\n'), ...printInChunks(memo, 'prisma', models, (model) => `\n\n${model}`), '\n']);
}
