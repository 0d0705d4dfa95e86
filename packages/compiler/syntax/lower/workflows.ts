import {
  allSteps,
  type Concurrency,
  type Reference,
  type Retry,
  type TriggerEvent,
  type Variable,
  type Workflow,
} from '../../ast/index.ts';
import { indexByName, oneOf } from '../../diagnostics/index.ts';
import { MAX_WORKFLOW_PARTS } from '../limits.ts';
import type { SyntaxNode } from '../tree.ts';
import { lowerProperties } from './expressions.ts';
import type { Lowering } from './lowering.ts';
import { DURATION, NUMBER, TEXT, readSettings } from './settings.ts';
import { lowerActionPath, lowerSteps } from './steps.ts';
import { lowerVariable } from './views.ts';

const EVENTS = ['create', 'update', 'delete', 'webhook'] as const;

function lowerEvent(cx: Lowering, node: SyntaxNode): TriggerEvent {
  if (cx.tree.kind(node) === 'identifier') return { kind: 'manual', ...cx.reference(node) };
  const { name, loc } = cx.declared(node);
  const kind = EVENTS.find((event) => event === name);
  const [entity, ...extra] = cx.tree
    .children(node)
    .filter((child) => cx.tree.field(child) === 'entity')
    .map((child) => cx.reference(child));
  const properties = lowerProperties(cx, node);
  if (kind === 'webhook') {
    return { kind, secret: readSettings(properties, { secret: TEXT }, 'A webhook', cx.reporter).secret, loc };
  }
  if (kind) {
    for (const more of [...extra, ...properties])
      cx.reporter.report('invalid-trigger', more.loc, `on:${kind} takes one entity and nothing else.`);
    return { kind, entity: entity?.name, loc: entity?.loc ?? loc };
  }
  if (entity || properties.length > 0) {
    cx.reporter.misspelt('invalid-trigger', {
      name,
      loc,
      problem: `There is no trigger '${name}'.`,
      candidates: EVENTS,
      fix: `Use ${oneOf(EVENTS)}.`,
    });
  }
  return { kind: 'manual', name, loc };
}

function lowerRetry(cx: Lowering, node: SyntaxNode): Retry {
  const shape = { max: NUMBER, backoff: TEXT, factor: NUMBER, delay: DURATION };
  const { max, backoff, factor, delay, locs } = readSettings(lowerProperties(cx, node), shape, "'retry'", cx.reporter);
  return { max, backoff, factor, delayMs: delay, locs, loc: cx.declared(node).loc };
}

function lowerConcurrency(cx: Lowering, node: SyntaxNode): Concurrency {
  const settings = readSettings(
    lowerProperties(cx, node),
    { group: TEXT, limit: NUMBER },
    "'concurrency'",
    cx.reporter,
  );
  return { ...settings, loc: cx.declared(node).loc };
}

export function lowerWorkflow(cx: Lowering, node: SyntaxNode): Workflow {
  const { name, loc } = cx.declared(node);
  const blocks = indexByName(
    cx.items(node).map((block) => ({ node: block, ...cx.declared(block) })),
    'block',
    cx.reporter,
  );
  const block = <Result>(keyword: string, lower: (cx: Lowering, node: SyntaxNode) => Result): Result | undefined => {
    const found = blocks.get(keyword);
    return found && lower(cx, found.node);
  };
  const members = <Member>(keyword: string, lower: (cx: Lowering, node: SyntaxNode) => Member): Member[] =>
    block(keyword, (_, found) => cx.items(found).map((member) => lower(cx, member))) ?? [];

  if (!blocks.has('steps'))
    cx.reporter.report('missing-setting', loc, `Workflow '${name}' has no steps. Add a 'steps { }' block.`);
  const workflow: Workflow = {
    type: 'workflow',
    name,
    trigger: { events: members('trigger', lowerEvent) },
    input: members<Variable>('input', lowerVariable),
    state: members<Variable>('state', lowerVariable),
    steps: block('steps', lowerSteps) ?? [],
    retry: block('retry', lowerRetry),
    concurrency: block('concurrency', lowerConcurrency),
    onError: members<Reference>('on_error', lowerActionPath),
    onFailure: members<Reference>('on_failure', lowerActionPath),
    loc,
  };
  if (workflow.input.length + workflow.state.length + allSteps(workflow.steps).length > MAX_WORKFLOW_PARTS) {
    const problem = `Workflow '${name}' has more than ${MAX_WORKFLOW_PARTS} steps, inputs and state variables.`;
    cx.reporter.report('too-large', loc, `${problem} Move work into actions, or split it into several workflows.`);
  }
  return workflow;
}
