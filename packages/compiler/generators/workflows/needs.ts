import { allSteps, stringValue, type NamedValue, type Workflow } from '../../ast/index.ts';
import type { CheckedCode } from '../../check/index.ts';

export const NEEDS_FILE = 'bundle-needs.json';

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

export interface PluginFacts {
  stepPlugins: StepPlugin[];
  hasBundleHooks: boolean;
}

/** What a bundle needs from the project, besides the output. */
export interface RunNeeds {
  /** A path, or the start and the end of a computed one. */
  templates: (string | [start: string, end: string])[];
  plugins: StepPlugin[];
  hasBundleHooks: boolean;
}

function templateOf({ bareTexts }: CheckedCode, field: NamedValue): RunNeeds['templates'][number] {
  const { value } = field;
  const [start = '', ...rest] = value.kind === 'template' ? value.texts : [];
  return bareTexts.get(field) ?? stringValue(value) ?? [start || 'templates/', rest.at(-1) ?? ''];
}

/** What the steps of one workflow need. */
export interface StepNeeds {
  templates: RunNeeds['templates'];
  kinds: string[];
}

export function describeNeeds(program: CheckedCode, workflow: Workflow): StepNeeds | undefined {
  const steps = allSteps(workflow.steps).filter((step) => step.kind === 'send_email' || 'plugin' in step);
  if (steps.length === 0) return undefined;
  const templates = steps
    .flatMap((step) => (step.kind === 'send_email' ? step.fields : []))
    .flatMap((field) => (field.name === 'template' ? [templateOf(program, field)] : []));
  return { templates, kinds: steps.map(({ kind }) => kind) };
}

/** Undefined if it needs nothing. */
export function printRunNeeds(
  workflows: readonly StepNeeds[],
  { stepPlugins, hasBundleHooks }: PluginFacts,
): string | undefined {
  const used = new Set(workflows.flatMap(({ kinds }) => kinds));
  const needs: RunNeeds = {
    templates: workflows.flatMap(({ templates }) => templates),
    hasBundleHooks,
    plugins: stepPlugins
      .map((plugin) => ({ ...plugin, kinds: plugin.kinds.filter((kind) => used.has(kind)) }))
      .filter(({ kinds }) => kinds.length > 0),
  };
  return hasBundleHooks || needs.templates.length + needs.plugins.length > 0
    ? `${JSON.stringify(needs, undefined, 2)}\n`
    : undefined;
}
