// Records what plugin code prints, and what else it does to the world. Outside `observing` the wrappers only pass the call on.
import { syncBuiltinESMExports } from 'node:module';
import { attempt, isRecord, unobserved } from '../../base/index.ts';
import { intercept } from './intercept.ts';
import { noteRead } from './observe-fs.ts';
import { inScope, pluginScope } from './plugin-scope.ts';

let isWatchingNetwork = false;

function recorder(phrase: string): () => void {
  return () => pluginScope.getStore()?.recording.addSideEffect(phrase);
}

/** For a way of learning things that no wrapper sees. */
function blindSpot(phrase: string): () => void {
  return () => inScope(({ recording, name }) => recording.addBlindSpot(name, phrase));
}

/** Node warns as it loads such a module, which no plugin may have asked for. Undefined if this version lacks it. */
function experimentalModule(name: string): object | undefined {
  const emitWarning: unknown = Reflect.get(process, 'emitWarning');
  process.emitWarning = () => undefined;
  const loaded = attempt(() => process.getBuiltinModule(name));
  Reflect.set(process, 'emitWarning', emitWarning);
  return loaded;
}

/** These open files without node:fs. */
function watchNativeReads(): void {
  intercept(experimentalModule('node:sqlite') ?? {}, 'DatabaseSync', ([path]) =>
    inScope((scope) => {
      if (path === ':memory:' || path === '') return;
      noteRead('file', path, scope);
      // Changes stay in this log for as long as another program has the database open.
      if (typeof path === 'string') noteRead('file', `${path}-wal`, scope);
    }),
  );
  intercept(experimentalModule('node:wasi') ?? {}, 'WASI', ([options]) => {
    if (isRecord(options) && options['preopens']) blindSpot('opens folders to WebAssembly')();
  });
}

function watchNameLookups(): void {
  const dns = process.getBuiltinModule('node:dns');
  for (const holder of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
    for (const name of Object.getOwnPropertyNames(holder).filter((key) => /^(lookup|resolve|reverse)/.test(key)))
      intercept(holder, name, blindSpot('opens a connection'));
  }
}

function watchPrinting(): void {
  for (const stream of ['stdout', 'stderr'] as const) {
    process[stream].write = new Proxy(process[stream].write.bind(process[stream]), {
      apply(write, self, args: unknown[]): unknown {
        const [chunk, encoding] = args;
        const recording = pluginScope.getStore()?.recording;
        if (chunk instanceof Uint8Array) recording?.addPrinted(stream, Buffer.from(chunk).toString());
        else if (typeof chunk === 'string') {
          const isEncoded = typeof encoding === 'string' && Buffer.isEncoding(encoding);
          recording?.addPrinted(stream, isEncoded ? Buffer.from(chunk, encoding).toString() : chunk);
        }
        // A stream that leads to a file writes with node:fs, which is no side effect. The callback is plugin code again.
        const scope = pluginScope.getStore();
        const passed = args.map((arg) =>
          typeof arg === 'function' && scope
            ? (...results: unknown[]): unknown =>
                pluginScope.run(scope, (): unknown => Reflect.apply(arg, undefined, results))
            : arg,
        );
        return unobserved((): unknown => Reflect.apply(write, self, passed));
      },
    });
  }
}

/** Watches what plugin code can reach without loading a module. Call it once for the thread. */
export function watchSideEffects(): void {
  intercept(process, 'kill', recorder('sends a signal'));
  intercept(process, 'chdir', recorder('changes the working directory'));
  // These channels tell of fetch, WebSocket and node:http, also where a request uses a connection that is open already.
  const { subscribe } = process.getBuiltinModule('node:diagnostics_channel');
  for (const channel of ['undici:request:create', 'http.client.request.start'])
    subscribe(channel, blindSpot('opens a connection'));
  watchPrinting();
}

/** Has to load the modules that it wraps, so it waits until plugin code is about to get a module that could use them. */
export function watchProcessesAndNetwork(): void {
  if (isWatchingNetwork) return;
  isWatchingNetwork = true;
  unobserved(() => {
    const childProcess = process.getBuiltinModule('node:child_process');
    // All asynchronous ways to start a process end in this method.
    intercept(childProcess.ChildProcess.prototype, 'spawn', blindSpot('starts a process'));
    for (const name of ['spawnSync', 'execSync', 'execFileSync'])
      intercept(childProcess, name, blindSpot('starts a process'));
    intercept(process.getBuiltinModule('node:worker_threads'), 'Worker', blindSpot('starts a thread'));
    // TLS and HTTP are built on these.
    const net = process.getBuiltinModule('node:net');
    intercept(net.Socket.prototype, 'connect', blindSpot('opens a connection'));
    intercept(net.Server.prototype, 'listen', blindSpot('listens for connections'));
    const dgram = process.getBuiltinModule('node:dgram');
    for (const name of ['bind', 'connect', 'send'])
      intercept(dgram.Socket.prototype, name, blindSpot('opens a connection'));
    watchNameLookups();
    watchNativeReads();
    syncBuiltinESMExports();
  });
}
