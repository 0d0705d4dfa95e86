import { isRecord } from '../../base/index.ts';
import { listenerOf, type Listener } from './dispatch.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import { PluginFailure } from './runner.ts';

interface Capabilities {
  tokens: Map<string, string>;
  validations: Listener[];
}

export function refuse({ subject, origin }: LoadedPlugin, problem: string): never {
  throw new PluginFailure('plugin-load', origin.loc, `${subject} cannot be loaded: ${problem}.`);
}

export function listOf(plugin: LoadedPlugin, value: unknown, what: string): unknown[] {
  return Array.isArray(value)
    ? value
    : value === undefined
      ? []
      : refuse(plugin, `${what} is ${describeValue(value)}, not a list`);
}

export function declared(plugin: LoadedPlugin, name: string): unknown[] {
  const { capabilities } = plugin.object;
  return listOf(plugin, isRecord(capabilities) ? capabilities[name] : undefined, `capabilities.${name}`);
}

export function conflict(first: string, plugin: LoadedPlugin, what: string): PluginFailure {
  return new PluginFailure(
    'plugin-conflict',
    plugin.origin.loc,
    `The plugins '${first}' and '${plugin.name}' both register ${what}. Remove one, or rename it.`,
  );
}

export function collectCapabilities(plugins: LoadedPlugin[]): Capabilities {
  const tokens = new Map<string, string>();
  const validations: Listener[] = [];
  for (const plugin of plugins) {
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
  return { tokens, validations };
}
