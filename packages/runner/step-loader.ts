// Goes into an app's server, where it loads the plugins whose steps the workflows use.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { startOf } from '../compiler/ast/index.ts';
import { describeCause, isRecord } from '../compiler/base/index.ts';
import { Reporter } from '../compiler/diagnostics/index.ts';
import type { StepPlugin } from '../compiler/generators/index.ts';
import {
  expand,
  exportOf,
  readConfiguration,
  readPlugin,
  type Entry,
  type LoadedPlugin,
} from '../compiler/plugins/index.ts';
import type { StepHandler } from '../runtime/workflows/definition.ts';
import { SetupError } from './errors.ts';

export interface BundledPlugin extends StepPlugin {
  /** There if the plugin, or its options, stand in the configuration. */
  importConfig?(): Promise<unknown>;
  importModule?(): Promise<unknown>;
}

async function entriesOf(wanted: BundledPlugin, reporter: Reporter): Promise<Entry[]> {
  const { config: file, module } = wanted;
  if (!wanted.importConfig)
    return [
      { value: module, options: undefined, origin: { source: module ?? '', loc: reporter.projectLoc, level: 0 } },
    ];
  const exported = exportOf(await wanted.importConfig());
  const data: unknown = typeof exported === 'function' ? await Reflect.apply(exported, undefined, [{}]) : exported;
  const { entries } = readConfiguration(data, { file, text: '', level: 0 }, reporter);
  return entries.filter(({ value }) => (module === undefined ? typeof value !== 'string' : value === module));
}

/** No build is going on, so what would add to one does nothing. */
async function stepKindsOf({ object, options, handlers }: LoadedPlugin, projectRoot: string): Promise<unknown[]> {
  const idle = ['addWarning', 'addError', 'addVirtualAst', 'writeArtifact', 'registerGenerator'].map(
    (name) => [name, () => undefined] as const,
  );
  const context = {
    ...Object.fromEntries(idle),
    projectRoot,
    options,
    cache: new Map(),
    readFile: (path: string) => readFileSync(resolve(projectRoot, path), 'utf8').replace(/^\ufeff/, ''),
    env: (name: string) => process.env[name],
  };
  await handlers.get('setup')?.call(context);
  const declared = isRecord(object['capabilities']) ? object['capabilities']['workflowSteps'] : undefined;
  return [declared, await handlers.get('registerWorkflowStepKinds')?.call(context)].flat();
}

async function loadOne(wanted: BundledPlugin, projectRoot: string, into: Map<string, StepHandler>): Promise<void> {
  const reporter = new Reporter(startOf(wanted.config));
  for (const { value, options, origin } of await entriesOf(wanted, reporter)) {
    const objects = await expand(exportOf(wanted.importModule ? await wanted.importModule() : value), options);
    const plugins = objects.map((object) => readPlugin(object, origin, options, reporter));
    for (const plugin of plugins.filter(({ name }) => name === wanted.name)) {
      for (const descriptor of (await stepKindsOf(plugin, projectRoot)).filter(isRecord)) {
        const { kind, run } = descriptor;
        if (typeof run === 'function' && wanted.kinds.includes(String(kind)))
          into.set(String(kind), (...args): unknown => Reflect.apply(run, descriptor, args));
      }
    }
    if (wanted.kinds.every((kind) => into.has(kind))) return;
  }
  throw new Error(`it no longer gives the steps ${wanted.kinds.filter((kind) => !into.has(kind)).join(', ')}`);
}

export async function loadSteps(plugins: BundledPlugin[], projectRoot: string): Promise<Map<string, StepHandler>> {
  const handlers = new Map<string, StepHandler>();
  for (const plugin of plugins) {
    await loadOne(plugin, projectRoot, handlers).catch((error: unknown) => {
      const cause = error instanceof Error ? error.message : describeCause(error);
      throw new SetupError(
        `Plugin '${plugin.name}' cannot be loaded in the server: ${cause}. A plugin with steps has to load wherever the app runs.`,
      );
    });
  }
  return handlers;
}
