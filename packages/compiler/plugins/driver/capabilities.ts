import type { Loc } from '../../ast/index.ts';
import { BUILT_IN_STEPS } from '../../check/workflows/step-names.ts';
import type { Reporter } from '../../diagnostics/reporter.ts';
import { isRecord } from '../../files.ts';
import { listenerOf, type Dispatcher, type Listener } from './dispatch.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import { PluginFailure } from './runner.ts';

export interface StepKindSummary {
  kind: string;
  plugin: string;
  loc: Loc;
  schema: unknown;
}

export interface Capabilities {
  stepKinds: StepKindSummary[];
  tokens: Map<string, string>;
  validations: Listener[];
}

function refuse({ subject, origin }: LoadedPlugin, problem: string): never {
  throw new PluginFailure('plugin-load', origin.loc, `${subject} cannot be loaded: ${problem}.`);
}

function listOf(plugin: LoadedPlugin, value: unknown, what: string): unknown[] {
  return Array.isArray(value)
    ? value
    : value === undefined
      ? []
      : refuse(plugin, `${what} is ${describeValue(value)}, not a list`);
}

function declared(plugin: LoadedPlugin, name: string): unknown[] {
  const { capabilities } = plugin.object;
  return listOf(plugin, isRecord(capabilities) ? capabilities[name] : undefined, `capabilities.${name}`);
}

function conflict(first: string, plugin: LoadedPlugin, what: string): PluginFailure {
  return new PluginFailure(
    'plugin-conflict',
    plugin.origin.loc,
    `The plugins '${first}' and '${plugin.name}' both register ${what}. Remove one, or rename it.`,
  );
}

export async function collectCapabilities(
  plugins: LoadedPlugin[],
  dispatcher: Dispatcher,
  reporter: Reporter,
): Promise<Capabilities> {
  const kinds = new Map<string, { owner: LoadedPlugin; schema: unknown }>();
  function addStepKinds(plugin: LoadedPlugin, descriptors: unknown[]): void {
    for (const descriptor of descriptors) {
      const { kind, schema, run } = isRecord(descriptor)
        ? descriptor
        : refuse(plugin, `a step kind is ${describeValue(descriptor)}. Write { kind: 'name', run(step) { } }`);
      if (typeof kind !== 'string' || !/^[\p{L}_][\p{L}\p{Nd}_-]*$/u.test(kind))
        refuse(plugin, `the 'kind' of a step must be one word, and is ${JSON.stringify(kind)}`);
      if (run !== undefined && typeof run !== 'function')
        refuse(plugin, `the 'run' of the step '${kind}' is ${describeValue(run)}, not a function`);
      const earlier = kinds.get(kind);
      if (earlier && earlier.owner !== plugin) throw conflict(earlier.owner.name, plugin, `the step '${kind}'`);
      if (BUILT_IN_STEPS.includes(kind))
        reporter.report(
          'plugin-warning',
          plugin.origin.loc,
          `${plugin.subject} registers '${kind}', which keeps its built-in meaning. Choose another name.`,
        );
      else kinds.set(kind, { owner: plugin, schema: schema ?? earlier?.schema });
    }
  }

  const tokens = new Map<string, string>();
  const validations: Listener[] = [];
  for (const plugin of plugins) {
    addStepKinds(plugin, declared(plugin, 'workflowSteps'));
    for (const token of declared(plugin, 'tokens').map(String)) {
      const first = tokens.get(token) ?? plugin.name;
      if (first !== plugin.name) throw conflict(first, plugin, `the token '${token}'`);
      tokens.set(token, plugin.name);
    }
    for (const validation of declared(plugin, 'validations')) {
      const { id, run } = isRecord(validation) ? validation : {};
      if (typeof run !== 'function')
        refuse(plugin, 'each of capabilities.validations must look like { id, run(unified) { } }');
      validations.push(
        listenerOf(plugin, `validation '${String(id)}'`, {
          call: (...args): unknown => Reflect.apply(run, validation, args),
          rank: 0,
          chaining: true,
        }),
      );
    }
  }
  await dispatcher.call('registerWorkflowStepKinds', [], (plugin, result) =>
    addStepKinds(plugin, listOf(plugin, result, 'the result of registerWorkflowStepKinds()')),
  );
  const stepKinds = [...kinds].map(([kind, { owner, schema }]) => ({
    kind,
    schema,
    plugin: owner.name,
    loc: owner.origin.loc,
  }));
  return { stepKinds, tokens, validations };
}
