import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Loc } from '../../ast/index.ts';
import { isRecord, unobserved } from '../../base/index.ts';
import type { PluginContext } from '../api.ts';
import { isLoc } from '../view/shape.ts';
import type { ArtifactSet } from './artifacts.ts';
import { listenerOf, type Listener } from './dispatch.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import { PluginFailure, type Runner } from './runner.ts';
import { spellingIn } from './variables.ts';

export interface VirtualAst {
  plugin: LoadedPlugin;
  value: unknown;
  /** The line that added it. */
  loc: Loc;
}

/** What the plugins of one build have contributed so far. Each list is undefined once it is too late to add to it. */
export interface Contributions {
  virtualAsts: VirtualAst[] | undefined;
  artifacts: ArtifactSet | undefined;
  generators: Listener[] | undefined;
  /** True while `extend`, `each` or `collect` is being called. Those have a context of their own. */
  isInDeclarationHook?: boolean;
  /** How often a plugin has added to one of the lists. */
  count: number;
  /** A broken rule fails the build even if the plugin catches the error. */
  failure?: PluginFailure;
}

export function createContext(plugin: LoadedPlugin, runner: Runner, contributions: Contributions): PluginContext {
  const { inputs, reporter } = runner.parts;
  const here = (): Loc => runner.caller(plugin.origin.loc);
  const placeOf = (node: unknown): Loc =>
    [isRecord(node) ? node['loc'] : undefined, node].find(isLoc) ?? plugin.origin.loc;
  const tagged = (message: unknown): string =>
    `${message instanceof Error ? message.message : String(message)} (plugin '${plugin.name}')`;

  function open<List>(list: List | undefined, name: string, lastChance: string): List {
    // What is added here is recorded with the hooks for the whole program, and a rebuild may call either without the other.
    if (contributions.isInDeclarationHook)
      throw new Error(`ctx.${name}() was called on the ctx of another hook. Use the ctx that this hook is given.`);
    contributions.count++;
    if (list) return list;
    throw new Error(`It is too late for ctx.${name}(). Call it in ${lastChance} at the latest.`);
  }

  function strictly(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (error instanceof PluginFailure) contributions.failure ??= error;
      throw error;
    }
  }

  return {
    projectRoot: inputs.projectRoot,
    options: plugin.options,
    cache: new Map(),
    addWarning: (message, node) => reporter.report('plugin-warning', placeOf(node), tagged(message)),
    addError: (message, node) => reporter.report('plugin-reported', placeOf(node), tagged(message)),
    addVirtualAst: (value) =>
      void open(contributions.virtualAsts, 'addVirtualAst', 'onBeforeGenerate').push({ plugin, value, loc: here() }),
    writeArtifact: (path, content) =>
      strictly(() =>
        open(contributions.artifacts, 'writeArtifact', 'onAfterGenerate').write(plugin, path, content, here),
      ),
    registerGenerator(name: unknown, generator: unknown) {
      const generators = open(contributions.generators, 'registerGenerator', 'onAfterGenerate');
      if (typeof name !== 'string' || typeof generator !== 'function') {
        throw new TypeError(
          `ctx.registerGenerator() takes a name and a function, but got ${describeValue(name)} and ${describeValue(generator)}.`,
        );
      }
      const handler = {
        call: (...args: unknown[]): unknown => Reflect.apply(generator, undefined, args),
        rank: 0,
        chaining: true,
      };
      const listener = listenerOf(plugin, `generator '${name}'`, handler);
      // Each plugin has its own names, and registering one again replaces it.
      const earlier = generators.findIndex(({ usage }) => usage === listener.usage);
      generators[earlier < 0 ? generators.length : earlier] = listener;
    },
    readFile(path) {
      const file = resolve(inputs.projectRoot, path);
      unobserved(() => inputs.note({ kind: 'file', path: inputs.pathOf(file) }, plugin.subject));
      return readFileSync(file, 'utf8').replace(/^\ufeff/, '');
    },
    env(name) {
      inputs.noteExplicitVariable(name, plugin.subject);
      return inputs.around.env[spellingIn(inputs.around.env, name)];
    },
  };
}
