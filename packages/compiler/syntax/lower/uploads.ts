import type { Expression, NamedValue, Upload, UploadField, UploadStore } from '../../ast/index.ts';
import type { SyntaxNode } from '../tree.ts';
import { lowerExpression } from './expressions.ts';
import type { Lowering } from './lowering.ts';
import { NUMBER, SIZE, TEXT, TEXTS, readSettings } from './settings.ts';

function lowerOptionValue(cx: Lowering, node: SyntaxNode): Expression {
  const loc = cx.loc(node);
  switch (cx.tree.kind(node)) {
    case 'mime_list':
      return { kind: 'array', elements: cx.items(node).map((item) => lowerOptionValue(cx, item)), loc };
    case 'mime_type':
      return { kind: 'literal', value: cx.tree.text(node).replace(/\s/g, ''), loc };
    default:
      return lowerExpression(cx, node);
  }
}

function lowerOptions(cx: Lowering, node: SyntaxNode): NamedValue[] {
  return cx
    .items(node)
    .map((option) => ({ kind: 'named', ...cx.declared(option), value: lowerOptionValue(cx, cx.get(option, 'value')) }));
}

function lowerField(cx: Lowering, node: SyntaxNode): UploadField {
  const shape = { maxSize: SIZE, maxCount: NUMBER, mime: TEXTS };
  const {
    maxSize,
    maxCount,
    mime = [],
    locs,
  } = readSettings(lowerOptions(cx, node), shape, 'An upload field', cx.reporter);
  return { ...cx.declared(node), maxSizeBytes: maxSize, maxCount, mime, required: cx.has(node, 'required'), locs };
}

function lowerStore(cx: Lowering, node: SyntaxNode): UploadStore {
  const shape = { strategy: TEXT, path: TEXT, naming: TEXT };
  return { ...readSettings(lowerOptions(cx, node), shape, "An upload's store", cx.reporter), loc: cx.loc(node) };
}

export function lowerUpload(cx: Lowering, node: SyntaxNode): Upload {
  const { name, loc } = cx.declared(node);
  const [store, second] = cx.all(node, 'upload_store').map((line) => lowerStore(cx, line));
  if (store && second)
    cx.reporter.clash('duplicate-member', second.loc, store.loc, `'${name}' has more than one 'store'.`, 'Remove one.');
  return {
    type: 'upload',
    name,
    fields: cx.all(node, 'upload_field').map((field) => lowerField(cx, field)),
    store,
    loc,
  };
}
