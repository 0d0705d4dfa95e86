import { posix } from 'node:path';
import { unobserved } from '../../../compiler/base/index.ts';
import type { Mode } from '../esbuild.ts';
import type { BundleListener, Handlers } from './handlers.ts';
import type { Sources } from './sources.ts';

type Specifier = string | { name: string; alias?: string; isDefault?: boolean; isNamespace?: boolean };

/** What lasts for as long as the plugins stay loaded. */
export interface Session {
  handlers: Handlers;
  mode: Mode;
  /** It notes reads as the plugins' own. */
  sources: Sources;
  infos: string[];
  /** What `load` last gave for each module that has no file. */
  virtualModules: Map<string, string | Blob>;
  config: object;
}

/** Toypack's configuration, with every key that a plugin may read. `entry` is a source. */
export function bundlerConfig(mode: Mode, entry: string): object {
  const resolve = { alias: {}, fallback: {}, extensions: [], extensionAlias: { '.js': ['.js', '.ts'] } };
  return {
    bundle: { entry, mode, format: 'esm', moduleType: 'esm', resolve, sourceMap: true },
    parser: { plugins: [] },
    logLevel: 'warn',
    packageManager: {},
  };
}

function importCode(request: string, specifiers: Specifier[] = []): string {
  const from = JSON.stringify(request);
  const statements = specifiers.map((specifier) => {
    const { name, alias, isDefault, isNamespace } = typeof specifier === 'string' ? { name: specifier } : specifier;
    const local = alias ?? name;
    const clause = isNamespace ? `* as ${local}` : isDefault ? local : `{ ${alias ? `${name} as ${alias}` : name} }`;
    return `import ${clause} from ${from};`;
  });
  return statements.join('\n') || `import ${from};`;
}

/** The `this` of every hook. `module` is the source of the module that it is called for. */
function baseContext(session: Session, { plugin, cache }: BundleListener, module: string | undefined): object {
  const { handlers, sources, infos, virtualModules, config } = session;
  const { runner } = handlers;
  const report = (rule: 'plugin-reported' | 'plugin-warning') => (message: unknown) =>
    runner.parts.reporter.report(rule, runner.caller(plugin.origin.loc), `${plugin.subject}: ${String(message)}`);
  function resolve(request: string, { baseDir = '/' } = {}): string | null {
    const target = unobserved(() => sources.find(request, baseDir));
    return target && 'source' in target ? target.source : null;
  }
  function getAsset(written: string): object | null {
    const source = /^(\/|virtual:)/.test(written) ? written : posix.join('/', written);
    const content = unobserved(() => sources.read(source)) ?? virtualModules.get(source);
    return content === undefined ? null : { source, content, type: typeof content === 'string' ? 'text' : 'resource' };
  }
  return {
    cache,
    bundler: {
      id: 'locus',
      config,
      resolve,
      getAsset,
      // There is nothing to announce: when a file that a plugin has read changes, the plugin is loaded afresh.
      onAddOrUpdateAsset: () => undefined,
      onRemoveAsset: () => undefined,
      addOrUpdateAsset(source: string, content: string | Blob): object | null {
        sources.add(source, content);
        return getAsset(source);
      },
    },
    getUsableResourcePath(request: string, baseDir = '/'): string | null {
      const source = resolve(request, { baseDir }) ?? resolve(`./${request}`, { baseDir });
      const bytes = source === null ? undefined : unobserved(() => sources.bytes(source));
      return source !== null && bytes ? sources.emit(source, bytes) : null;
    },
    getImportCode: importCode,
    getDefaultExportCode: (code: string) => `export default ${code};`,
    emitError: (message: unknown) =>
      report('plugin-reported')(module === undefined ? message : `${String(message)} (in ${module})`),
    emitWarning: report('plugin-warning'),
    emitInfo: (message: unknown) => void infos.push(`${plugin.subject}: ${String(message)}\n`),
  };
}

/**
 * Calls a hook on each plugin. `take` gets each result that is not falsy, as part of that plugin's turn.
 * `args` is asked for again each time, as a result may change them.
 */
export async function callHook(
  session: Session,
  hook: BundleListener['hook'],
  call: {
    source?: string;
    context?: object;
    args?(): unknown[];
    take?(result: unknown, listener: BundleListener): void;
  },
): Promise<void> {
  const { handlers } = session;
  for (const listener of handlers.of(hook)) {
    const self = { ...baseContext(session, listener, call.source), ...call.context };
    const args = call.args?.() ?? [];
    const result = await handlers.run(listener, call.source, () => listener.handler.apply(self, args));
    if (!result) continue;
    await handlers.run(listener, call.source, () => call.take?.(result, listener));
    if (!listener.chaining) return;
  }
}
