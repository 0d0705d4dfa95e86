// Records what plugin code prints, and what else it does to the world. Outside `observing` the wrappers only pass the call on.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isRecord, unobserved } from '../../base/index.ts';
import { intercept } from './intercept.ts';
import { absolutePath } from './path-argument.ts';
import { pluginScope } from './plugin-scope.ts';

const CHANGING_FIRST_ARGUMENT = [
  'writeFile',
  'appendFile',
  'createWriteStream',
  'write',
  'writev',
  'truncate',
  'ftruncate',
  'mkdir',
  'mkdtemp',
  'mkdtempDisposable',
  'rm',
  'rmdir',
  'unlink',
  'chmod',
  'fchmod',
  'lchmod',
  'chown',
  'fchown',
  'lchown',
  'utimes',
  'futimes',
  'lutimes',
];
const CHANGING_SECOND_ARGUMENT = ['copyFile', 'cp', 'rename', 'link', 'symlink'];
/** These write only if their flags say so. */
const OPENING = ['open', 'readFile', 'createReadStream'];

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND } = fs.constants;

let isWatchingNetwork = false;

function recorder(phrase: string): () => void {
  return () => pluginScope.getStore()?.recording.addSideEffect(phrase);
}

function recordWrite(target: unknown): void {
  const scope = pluginScope.getStore();
  if (!scope) return;
  const path = absolutePath(target);
  const openFile = typeof target === 'number' ? `to file descriptor ${target}` : 'to an open file';
  scope.recording.addSideEffect(`writes ${path === undefined ? openFile : scope.inputs.pathOf(path) || '.'}`);
}

function opensForWriting(name: string, options: unknown): boolean {
  const named = isRecord(options) ? (options['flag'] ?? options['flags']) : undefined;
  const flags = name === 'open' ? options : named;
  if (typeof flags === 'number') return (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC | O_APPEND)) !== 0;
  return typeof flags === 'string' && /[wa+]/.test(flags);
}

/** Covers the function with a callback, the synchronous one and the one that gives a promise. */
export function interceptFs(name: string, before: (args: unknown[]) => void): void {
  intercept(fs, name, before);
  intercept(fs, `${name}Sync`, before);
  intercept(fs.promises, name, before);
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

/** Watches what plugin code can reach without loading a module, and node:fs. Call it once for the thread. */
export function watchSideEffects(): void {
  for (const name of CHANGING_FIRST_ARGUMENT) interceptFs(name, ([target]) => recordWrite(target));
  for (const name of CHANGING_SECOND_ARGUMENT) interceptFs(name, ([, target]) => recordWrite(target));
  for (const name of OPENING)
    interceptFs(name, ([target, options]) => {
      if (opensForWriting(name, options)) recordWrite(target);
    });
  intercept(process, 'kill', recorder('sends a signal'));
  intercept(process, 'chdir', recorder('changes the working directory'));
  // These channels tell of fetch, WebSocket and node:http, also where a request uses a connection that is open already.
  const { subscribe } = process.getBuiltinModule('node:diagnostics_channel');
  for (const channel of ['undici:request:create', 'http.client.request.start'])
    subscribe(channel, recorder('opens a connection'));
  watchPrinting();
}

/** Has to load the modules that it wraps, so it waits until plugin code is about to get a module that could use them. */
export function watchProcessesAndNetwork(): void {
  if (isWatchingNetwork) return;
  isWatchingNetwork = true;
  unobserved(() => {
    const childProcess = process.getBuiltinModule('node:child_process');
    // All asynchronous ways to start a process end in this method.
    intercept(childProcess.ChildProcess.prototype, 'spawn', recorder('starts a process'));
    for (const name of ['spawnSync', 'execSync', 'execFileSync'])
      intercept(childProcess, name, recorder('starts a process'));
    intercept(process.getBuiltinModule('node:worker_threads'), 'Worker', recorder('starts a thread'));
    // TLS and HTTP are built on these.
    const net = process.getBuiltinModule('node:net');
    intercept(net.Socket.prototype, 'connect', recorder('opens a connection'));
    intercept(net.Server.prototype, 'listen', recorder('listens for connections'));
    const dgram = process.getBuiltinModule('node:dgram');
    for (const name of ['bind', 'connect', 'send'])
      intercept(dgram.Socket.prototype, name, recorder('opens a connection'));
    syncBuiltinESMExports();
  });
}
