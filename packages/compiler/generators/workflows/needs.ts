import { allSteps, stringValue } from '../../ast/helpers.ts';
import type { NamedValue } from '../../ast/index.ts';
import type { Program } from '../../check/program.ts';

export const NEEDS_FILE = 'workflows/run-needs.json';

/** Where the `run` of some step kinds is found. */
export interface StepPlugin {
  name: string;
  /** The configuration that names it, from the project's folder. */
  config: string;
  /** The module as it is written there. Undefined for a plugin that stands in the configuration itself. */
  module: string | undefined;
  hasOptions: boolean;
  kinds: string[];
}

/** What a server needs from the project to run the workflows. */
export interface RunNeeds {
  /** A path, or the start and the end of a computed one. */
  templates: (string | [start: string, end: string])[];
  plugins: StepPlugin[];
}

function templateOf({ bareTexts }: Program, field: NamedValue): RunNeeds['templates'][number] {
  const { value } = field;
  const [start = '', ...rest] = value.kind === 'template' ? value.texts : [];
  return bareTexts.get(field) ?? stringValue(value) ?? [start || 'templates/', rest.at(-1) ?? ''];
}

/** Undefined if they need nothing. */
export function printRunNeeds(program: Program, available: StepPlugin[]): string | undefined {
  const steps = program.ast.workflows.flatMap((workflow) => allSteps(workflow.steps));
  const used = new Set(steps.map(({ kind }) => kind));
  const needs: RunNeeds = {
    templates: steps
      .flatMap((step) => (step.kind === 'send_email' ? step.fields : []))
      .flatMap((field) => (field.name === 'template' ? [templateOf(program, field)] : [])),
    plugins: available
      .map((plugin) => ({ ...plugin, kinds: plugin.kinds.filter((kind) => used.has(kind)) }))
      .filter(({ kinds }) => kinds.length > 0),
  };
  return needs.templates.length + needs.plugins.length > 0 ? `${JSON.stringify(needs, undefined, 2)}\n` : undefined;
}
