import { allSteps, stringValue } from '../../ast/helpers.ts';
import type { NamedValue } from '../../ast/index.ts';
import { pick, type Memory } from '../../check/memory.ts';
import type { Program } from '../../check/program.ts';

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

function templateOf({ bareTexts }: Program, field: NamedValue): RunNeeds['templates'][number] {
  const { value } = field;
  const [start = '', ...rest] = value.kind === 'template' ? value.texts : [];
  return bareTexts.get(field) ?? stringValue(value) ?? [start || 'templates/', rest.at(-1) ?? ''];
}

/** Undefined if it needs nothing. */
export function printRunNeeds(
  program: Program,
  { stepPlugins, hasBundleHooks }: PluginFacts,
  memory: Memory,
): string | undefined {
  const steps = pick(memory, 'steps with needs', program.ast.workflows, (workflow) => {
    const found = allSteps(workflow.steps).filter((step) => step.kind === 'send_email' || 'plugin' in step);
    return found.length > 0 ? found : undefined;
  }).flat();
  const used = new Set(steps.map(({ kind }) => kind));
  const needs: RunNeeds = {
    templates: steps
      .flatMap((step) => (step.kind === 'send_email' ? step.fields : []))
      .flatMap((field) => (field.name === 'template' ? [templateOf(program, field)] : [])),
    hasBundleHooks,
    plugins: stepPlugins
      .map((plugin) => ({ ...plugin, kinds: plugin.kinds.filter((kind) => used.has(kind)) }))
      .filter(({ kinds }) => kinds.length > 0),
  };
  return hasBundleHooks || needs.templates.length + needs.plugins.length > 0
    ? `${JSON.stringify(needs, undefined, 2)}\n`
    : undefined;
}
