import {
  baseName,
  type Database,
  type Entity,
  type Field,
  type OnDelete,
  type Relation,
  type TypeNode,
} from '../../ast/index.ts';
import { oneOf } from '../../diagnostics/index.ts';
import type { SyntaxNode } from '../tree.ts';
import { lowerAttributes, readAnnotation, type Annotation } from './annotations.ts';
import { constantValue } from './constants.ts';
import type { Lowering } from './lowering.ts';

const ON_DELETE: readonly OnDelete[] = ['cascade', 'restrict', 'set_null'];

export function lowerType(cx: Lowering, node: SyntaxNode): TypeNode {
  const { name, loc } = cx.declared(node);
  let [list, optional, nullable] = [false, false, false];
  for (const child of cx.tree.children(node)) {
    const kind = cx.tree.kind(child);
    list ||= kind === 'list_marker';
    optional ||= kind === 'optional_marker';
    nullable ||= kind === 'nullable_marker';
  }
  return list
    ? { kind: 'list', of: name, optional, nullable, loc }
    : { kind: 'primitive', name, optional, nullable, loc };
}

export function lowerDatabase(cx: Lowering, node: SyntaxNode): Database {
  const entities: Entity[] = [];
  for (const entity of cx.items(node)) {
    if (cx.tree.hasError(entity)) cx.skip(entity);
    else if (cx.tree.kind(entity) === 'entity') entities.push(cx.piece(entity, lowerEntity));
  }
  return { type: 'database', entities, loc: cx.loc(node) };
}

function lowerEntity(cx: Lowering, node: SyntaxNode): Entity {
  const { name, loc } = cx.declared(node);
  const fields = cx.all(node, 'field').map((field) => lowerField(cx, field));
  const relations = cx.all(node, 'relation').map((relation) => lowerRelation(cx, relation));
  return { name, fields, relations, loc };
}

function annotationsOf(cx: Lowering, node: SyntaxNode): Annotation[] {
  return cx.items(node).map((item) => readAnnotation(cx, item));
}

function lowerField(cx: Lowering, node: SyntaxNode): Field {
  const { name, loc } = cx.declared(node);
  return {
    name,
    type: lowerType(cx, cx.get(node, 'type')),
    attributes: lowerAttributes(cx, annotationsOf(cx, node)),
    loc,
  };
}

function lowerRelation(cx: Lowering, node: SyntaxNode): Relation {
  const { name, loc } = cx.declared(node);
  const type = lowerType(cx, cx.get(node, 'type'));
  const word = cx.word(node, 'kind');
  const kind = word === 'has_one' || word === 'has_many' ? word : 'belongs_to';
  const relation: Relation = {
    name,
    kind,
    target: baseName(type),
    targetLoc: type.loc,
    optional: type.optional || type.nullable,
    attributes: [],
    loc,
  };
  if (type.kind === 'list')
    cx.reporter.report(
      'invalid-relation',
      type.loc,
      `A relation's target is one entity. For a list, write 'has_many ${type.of}'.`,
    );
  const others = annotationsOf(cx, node).filter((annotation) => !applyOption(cx, relation, annotation));
  relation.attributes = lowerAttributes(cx, others);
  return relation;
}

/** Takes `on_delete` and `inverse` in any of their spellings, and says whether this was one. */
function applyOption(cx: Lowering, relation: Relation, { name, args: [argument], loc }: Annotation): boolean {
  const value = argument && constantValue(argument);
  if (!argument || typeof value !== 'string') return false;
  const onDelete = ON_DELETE.find((option) => option === value);
  if (name === 'inverse') {
    if (relation.inverse)
      cx.reporter.report('duplicate-member', loc, "This relation already has an 'inverse'. Remove one.");
    relation.inverse = value;
    relation.inverseLoc = argument.loc;
    return true;
  }
  // `policy` names a role unless its value is one of these.
  if (name !== 'on_delete' && name !== 'onDelete' && !(name === 'policy' && onDelete)) return false;
  if (relation.onDelete)
    cx.reporter.report('duplicate-member', loc, "This relation already has an 'on_delete'. Remove one.");
  if (onDelete) relation.onDelete = onDelete;
  else {
    const problem = `'on_delete' cannot be '${value}'.`;
    cx.reporter.misspelt('invalid-relation', {
      name: value,
      loc: argument.loc,
      problem,
      candidates: ON_DELETE,
      fix: `Use ${oneOf(ON_DELETE)}.`,
    });
  }
  return true;
}
