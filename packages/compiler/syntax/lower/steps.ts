import type { Reference, Step } from '../../ast/index.ts';
import type { FieldName, SyntaxNode } from '../tree.ts';
import { expressionAt, lowerArguments, lowerProperties } from './expressions.ts';
import type { Lowering } from './lowering.ts';

const FIELD_STEPS = ['delay', 'queue_publish', 'send_email', 'http_request'] as const;

export function lowerActionPath(cx: Lowering, node: SyntaxNode): Reference {
  return {
    name: cx
      .items(node)
      .map((part) => cx.name(part))
      .join('.'),
    loc: cx.loc(node),
  };
}

export function lowerSteps(cx: Lowering, node: SyntaxNode, idPrefix = ''): Step[] {
  return cx.items(node).map((step, index) => lowerStep(cx, step, `${idPrefix}${index + 1}`));
}

function lowerStep(cx: Lowering, node: SyntaxNode, id: string): Step {
  const inner = (field: FieldName, prefix = `${id}.`): Step[] =>
    cx.optional(node, field, (_, block) => lowerSteps(cx, block, prefix)) ?? [];
  const loc = cx.loc(cx.tree.child(node, 'kind') ?? node);
  switch (cx.tree.kind(node)) {
    case 'bound_step': {
      const step = lowerStep(cx, cx.get(node, 'step'), id);
      if (step.binding)
        cx.reporter.report(
          'duplicate-member',
          step.binding.loc,
          "'const' already names this request. Remove this name.",
        );
      return { ...step, binding: cx.identifier(cx.get(node, 'name')) };
    }
    case 'run_step': {
      const action = lowerActionPath(cx, cx.get(node, 'action'));
      return { kind: 'run', id, action: action.name, args: lowerArguments(cx, node), loc: action.loc };
    }
    case 'branch_step':
      return {
        kind: 'branch',
        id,
        condition: expressionAt(cx, node, 'condition'),
        steps: inner('then'),
        elseSteps: inner('else', `${id}.else.`),
        loc,
      };
    case 'each_step':
      return {
        kind: 'for_each',
        id,
        item: cx.identifier(cx.get(node, 'item')),
        list: expressionAt(cx, node, 'list'),
        steps: inner('body'),
        loc,
      };
    case 'group_step':
      return { kind: cx.word(node, 'kind') === 'parallel' ? 'parallel' : 'db_tx', id, steps: inner('body'), loc };
    default:
  }
  const word = cx.name(cx.get(node, 'kind'));
  const fields = lowerProperties(cx, node);
  const kind = FIELD_STEPS.find((builtin) => builtin === word);
  if (kind) return { kind, id, fields, binding: cx.optional(node, 'name', (_, name) => cx.identifier(name)), loc };
  const command = cx.optional(node, 'command', (_, text) => ({ text: cx.tree.text(text), loc: cx.loc(text) }));
  return { kind: word, plugin: true, id, fields, command, loc };
}
