import type { NamedValue, Step, Workflow } from '../../ast/index.ts';
import type { CheckedCode } from '../../check/index.ts';

/** What starts a workflow and how its runs are managed, with the defaults filled in. */
export function describeWorkflow({ name, trigger, retry, concurrency }: Workflow): Record<string, unknown> {
  return {
    name,
    triggers: trigger.events.map(({ kind, entity, secret, name: word }) => ({ kind, entity, secret, name: word })),
    retry: retry && {
      max: retry.max ?? 3,
      backoff: retry.backoff ?? 'fixed',
      factor: retry.factor ?? 2,
      delayMs: retry.delayMs ?? 1000,
    },
    concurrency: concurrency && { group: concurrency.group ?? name, limit: concurrency.limit },
  };
}

function describeFields({ bareTexts }: CheckedCode, fields: NamedValue[]): Record<string, unknown> {
  return Object.fromEntries(
    fields.map((field) => [
      field.name,
      bareTexts.get(field) ?? (field.value.kind === 'literal' ? field.value.value : { computed: true }),
    ]),
  );
}

function describeStep(program: CheckedCode, step: Step): Record<string, unknown> {
  return {
    id: step.id,
    kind: step.kind,
    binds: step.binding?.name,
    action: 'action' in step ? step.action : undefined,
    item: 'item' in step ? step.item.name : undefined,
    command: 'plugin' in step ? step.command?.text : undefined,
    fields: 'fields' in step ? describeFields(program, step.fields) : undefined,
    steps: 'steps' in step ? step.steps.map((inner) => describeStep(program, inner)) : undefined,
    elseSteps: 'elseSteps' in step ? step.elseSteps.map((inner) => describeStep(program, inner)) : undefined,
  };
}

/** It holds no source positions, so that editing a comment leaves it alone. */
export function printWorkflowManifest(program: CheckedCode, workflow: Workflow): string {
  const manifest = {
    version: 1,
    ...describeWorkflow(workflow),
    input: workflow.input.map(({ name }) => name),
    steps: workflow.steps.map((step) => describeStep(program, step)),
    onError: workflow.onError.map(({ name }) => name),
    onFailure: workflow.onFailure.map(({ name }) => name),
  };
  return `${JSON.stringify(manifest, undefined, 2)}\n`;
}
