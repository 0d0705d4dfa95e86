import {
  baseName,
  type Action,
  type Component,
  type Relation,
  type Store,
  type TypeNode,
  type Variable,
} from '../../compiler/ast/index.ts';
import { braces } from '../../compiler/generators/index.ts';
import type { Column, Table } from '../../compiler/model/index.ts';

// Declarations as short Locus, for hovers and completions.

export function typeText(type: { name: string; list: boolean; optional: boolean; nullable: boolean }): string {
  return `${type.name}${type.list ? '[]' : ''}${type.optional ? '?' : type.nullable ? ' | Null' : ''}`;
}

export function writtenType(type: TypeNode): string {
  return typeText({ ...type, name: baseName(type), list: type.kind === 'list' });
}

export function variableText({ name, type }: Variable): string {
  return type ? `${name}: ${writtenType(type)}` : name;
}

export function actionText({ name, params }: Action): string {
  return `action ${name}(${params.map(variableText).join(', ')})`;
}

export function columnText(column: Column): string {
  return `${column.name}: ${typeText({ ...column, name: column.type })}`;
}

export function relationText({ name, kind, target, optional }: Relation): string {
  return `${name}: ${kind} ${target}${optional ? '?' : ''}`;
}

function blockText(head: string, members: string[]): string {
  return members.length === 0 ? head : `${head} ${braces(members)}`;
}

export function entityText({ name, columns, entity }: Table): string {
  return blockText(`entity ${name}`, [...[...columns.values()].map(columnText), ...entity.relations.map(relationText)]);
}

export function componentText({ name, params }: Component): string {
  return blockText(
    `component ${name}`,
    params.map((param) => `param ${variableText(param)}`),
  );
}

export function storeText({ name, state, actions }: Store): string {
  return blockText(`store ${name}`, [...state.map(variableText), ...actions.map(actionText)]);
}
