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

/** The `this` of every hook. */
function baseContext({ handlers, mode, sources, infos }: Session, { plugin, cache }: BundleListener): object {
  const { runner } = handlers;
  const report = (rule: 'plugin-reported' | 'plugin-warning') => (message: unknown) =>
    runner.parts.reporter.report(rule, runner.caller(plugin.origin.loc), `${plugin.subject}: ${String(message)}`);
  function resolve(request: string, { baseDir = '/' } = {}): string | null {
    const target = unobserved(() => sources.find(request, baseDir));
    return target && 'source' in target ? target.source : null;
  }
  function getAsset(written: string): object | null {
    const source = /^(\/|virtual:)/.test(written) ? written : posix.join('/', written);
    const content = unobserved(() => sources.read(source));
    return content === undefined ? null : { source, content, type: typeof content === 'string' ? 'text' : 'resource' };
  }
  return {
    cache,
    bundler: {
      id: 'locus',
      config: { bundle: { mode, moduleType: 'esm', sourceMap: true } },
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
    emitError: report('plugin-reported'),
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
    const self = { ...baseContext(session, listener), ...call.context };
    const args = call.args?.() ?? [];
    const result = await handlers.run(listener, call.source, () => listener.handler.apply(self, args));
    if (!result) continue;
    await handlers.run(listener, call.source, () => call.take?.(result, listener));
    if (!listener.chaining) return;
  }
}
