import { createRequire, Module, syncBuiltinESMExports } from 'node:module';
import { inspect } from 'node:util';
import workerThreads from 'node:worker_threads';
import { pluginScope } from '../driver/plugin-scope.ts';
import { intercept } from '../driver/intercept.ts';
import { beforeLoading, isPlainBuiltin, onLoading } from '../driver/module-loads.ts';
import { ObjectSnapshot } from './object-snapshot.ts';
import { PendingWork } from './pending-work.ts';

const require = createRequire(import.meta.url);

/** Prototypes that any code can reach through a value, but no global leads to. */
function unnamedPrototypes(): unknown[] {
  const timer = setTimeout(() => undefined);
  clearTimeout(timer);
  const values = [
    [].values(),
    new Map().values(),
    new Set().values(),
    ''[Symbol.iterator](),
    ''.matchAll(/./g),
    function* () {},
    async function () {},
    async function* () {},
    timer,
  ];
  return values.map((value): unknown => Object.getPrototypeOf(value));
}

/** Functions that keep state inside Node, where no snapshot sees it, or that call back later without a resource. */
function statefulFunctions(): [holder: object, names: string[]][] {
  return [
    [console, ['count', 'time', 'group', 'groupCollapsed']],
    [process, ['emitWarning', 'setSourceMapsEnabled', 'setUncaughtExceptionCaptureCallback']],
    [process, ['binding', '_linkedBinding', 'dlopen']],
    [Object.getPrototypeOf(performance) as object, ['mark', 'measure', 'setResourceTimingBufferSize']],
    [PerformanceObserver.prototype, ['observe']],
    [workerThreads, ['setEnvironmentData']],
    [FinalizationRegistry.prototype, ['register']],
    [Atomics, ['waitAsync']],
    [globalThis, ['fetch']],
  ];
}

/**
 * Tells whether plugin code has left anything in this thread that the next project's plugins could notice.
 * Make it once, before any plugin code has run and after the compiler has wrapped what it wraps.
 */
export class Leftovers {
  private readonly snapshot = new ObjectSnapshot({
    // The environment is exchanged for each instance. The other two list the modules that the compiler and Node have loaded.
    objects: [process.env, require.main, Reflect.get(process, 'moduleLoadList')],
    // Node changes these whenever the parent thread asks for output.
    keys: Object.getOwnPropertySymbols(process.stdout),
  });
  private readonly pendingWork = new PendingWork();
  private readonly globalKeys: Set<string | symbol>;
  private moduleCount = Object.keys(require.cache).length;
  private hasHiddenState = false;

  constructor() {
    const markHidden = (): void => {
      this.hasHiddenState = true;
    };
    for (const [holder, names] of statefulFunctions()) for (const name of names) intercept(holder, name, markHidden);
    // Node's own HTTP client compiles WebAssembly too, as it loads.
    for (const name of ['compile', 'instantiate'])
      intercept(WebAssembly, name, () => {
        if (pluginScope.getStore()) markHidden();
      });
    // Node remembers what `require.resolve` has found.
    intercept(Module, '_resolveFilename', ([specifier]) => {
      if (pluginScope.getStore()) beforeLoading(String(specifier));
    });
    // Node's loader of ES modules cannot forget one, so no file or package that it has loaded can be evaluated afresh.
    onLoading((specifier) => (isPlainBuiltin(specifier) ? this.snapshot.add(require(specifier)) : markHidden()));
    syncBuiltinESMExports();
    // The console listens for errors while it writes, and the first listener leaves a trace on a stream.
    for (const stream of [process.stdout, process.stderr]) stream.once('error', markHidden).off('error', markHidden);
    // From Node 22 on, a look at a lazy global's descriptor loads it, which may add more globals.
    Object.getOwnPropertyDescriptors(globalThis);
    for (const root of [globalThis, inspect.defaultOptions, ...unnamedPrototypes()]) this.snapshot.add(root);
    this.globalKeys = new Set(Reflect.ownKeys(globalThis));
  }

  /** Removes new globals, and says whether the thread is then as it was at the start. */
  clear(): boolean {
    if (this.hasHiddenState || !this.pendingWork.settle() || !this.removeNewGlobals()) return false;
    if (!this.snapshot.isUnchanged) return false;
    // A patch that has been taken back may still be among the named exports that ES modules see.
    syncBuiltinESMExports();
    return true;
  }

  private removeNewGlobals(): boolean {
    const added = Reflect.ownKeys(globalThis).filter((key) => !this.globalKeys.has(key));
    const earlierCount = this.moduleCount;
    this.moduleCount = Object.keys(require.cache).length;
    // A library that the compiler has loaded meanwhile may have gone by such a global, or may own it.
    if (added.length > 0 && this.moduleCount !== earlierCount) return false;
    return added.every((key) => Reflect.deleteProperty(globalThis, key));
  }
}
