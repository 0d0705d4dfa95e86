import fs from 'node:fs';
import { isBuiltin, syncBuiltinESMExports } from 'node:module';
import { isRecord, statOf } from '../../base/index.ts';
import type { Input } from '../../cache/index.ts';
import { intercept } from './intercept.ts';
import { beforeLoading } from './module-loads.ts';
import { absolutePath } from './path-argument.ts';
import { pluginScope, type PluginScope } from './plugin-scope.ts';
import { interceptFs, watchSideEffects } from './side-effects.ts';
import { spellingIn } from './variables.ts';

// Plugin code may read straight from node:fs and process.env, so those are wrapped, once for the thread.
// Outside `observing` the wrappers only pass the call on.

type Access = 'file' | 'open' | 'entry' | 'stat' | 'listing' | 'write';

const FUNCTIONS: Record<Access, string[]> = {
  file: ['readFile', 'createReadStream', 'copyFile', 'openAsBlob'],
  open: ['open'],
  entry: ['exists', 'access', 'readlink', 'realpath'],
  stat: ['stat', 'lstat'],
  listing: ['readdir', 'opendir'],
  write: ['writeFile'],
};

let installed = false;
/** Noting a read takes reads of its own. */
let noting = false;

/** The terminal's settings, and browserslist's search of every folder above the project. */
function isIncidental(input: Input): boolean {
  if (input.kind === 'entry') return /^[./]*$|(^|\/)browserslist-stats\.json$/.test(input.path);
  return (
    input.kind === 'env' &&
    /^(CI|TERM|NODE_DEBUG|(NO|FORCE)_COLOR|npm_config_loglevel|BROWSERSLIST_(DISABLE_CACHE|IGNORE_OLD_DATA|ROOT_PATH))$/.test(
      input.name,
    )
  );
}

function note(describe: (scope: PluginScope) => Input[]): void {
  const scope = noting ? undefined : pluginScope.getStore();
  if (!scope) return;
  noting = true;
  try {
    for (const input of describe(scope))
      if (!scope.isTool || !isIncidental(input)) scope.inputs.note(input, scope.name);
  } finally {
    noting = false;
  }
}

function opensForReading(flags: unknown): boolean {
  return typeof flags === 'number'
    ? (flags & (fs.constants.O_WRONLY | fs.constants.O_TRUNC)) === 0
    : typeof flags !== 'string' || /^r|^a.*\+/.test(flags);
}

function inputsOf(access: Access, [target, options]: unknown[], { inputs, written }: PluginScope): Input[] {
  const absolute = absolutePath(target);
  if (absolute === undefined || written.has(absolute)) return [];
  const path = inputs.pathOf(absolute);
  switch (access) {
    case 'write':
      written.add(absolute);
      return [];
    case 'open':
      return opensForReading(options) ? [{ kind: 'file', path }] : [];
    case 'listing':
      return [{ kind: isRecord(options) && options['recursive'] ? 'tree' : 'listing', path }];
    case 'stat':
      // A file's size follows from its content.
      return [{ kind: 'entry', path }, ...(statOf(absolute)?.isFile() ? [{ kind: 'file' as const, path }] : [])];
    default:
      return [{ kind: access, path }];
  }
}

/** Node itself reads variables to colour a log or to start a process. Those do not shape a plugin's result. */
function isCalledByNode(trap: (...args: never[]) => unknown): boolean {
  const trace: { stack?: unknown } = {};
  Error.captureStackTrace(trace, trap);
  const caller = String(trace.stack)
    .split('\n')
    .slice(1)
    .find((frame) => /:\d+/.test(frame));
  return /[( ]node:/.test(caller ?? '');
}

function watchEnvironment(): void {
  const variableTrap = <Result>(pass: (env: object, name: string | symbol) => Result) =>
    function trap(env: object, name: string | symbol): Result {
      note(() =>
        typeof name !== 'string' || name in Object.prototype || name === 'toJSON' || isCalledByNode(trap)
          ? []
          : [{ kind: 'env', name }],
      );
      return pass(env, typeof name === 'string' ? spellingIn(env, name) : name);
    };
  function ownKeys(env: object): (string | symbol)[] {
    note(() => (isCalledByNode(ownKeys) ? [] : [{ kind: 'environment' }]));
    return Reflect.ownKeys(env);
  }
  process.env = new Proxy<NodeJS.ProcessEnv>(process.env, {
    get: variableTrap((env, name): unknown => Reflect.get(env, name)),
    has: variableTrap(Reflect.has),
    set: (env, name, value) => Reflect.set(env, name, value),
    ownKeys,
  });
}

/** Wraps what plugin code may use. It does so once for the thread, and `observing` sees to that. */
export function installObservers(): void {
  if (installed) return;
  installed = true;
  for (const access of ['file', 'open', 'entry', 'stat', 'listing', 'write'] as const) {
    for (const name of FUNCTIONS[access]) interceptFs(name, (args) => note((scope) => inputsOf(access, args, scope)));
  }
  // Node reads this file by itself, without node:fs.
  intercept(process, 'loadEnvFile', ([path]) => note((scope) => inputsOf('file', [path ?? '.env'], scope)));
  intercept(process, 'getBuiltinModule', ([name]) => {
    if (pluginScope.getStore() && typeof name === 'string' && isBuiltin(name)) beforeLoading(name);
  });
  watchSideEffects();
  watchEnvironment();
  // A plugin that ended the process would leave half a build that looks like a success.
  const exit = process.exit.bind(process);
  process.exit = (code): never => {
    if (pluginScope.getStore())
      throw new Error(
        `It called process.exit(${code ?? ''}). To fail the build, throw an error or call ctx.addError().`,
      );
    return exit(code);
  };
  syncBuiltinESMExports();
}

/** Runs plugin code. What it reads, now or in callbacks that it starts, is added to the scope's inputs. */
export function observing<Result>(scope: PluginScope, code: () => Result): Result {
  installObservers();
  return pluginScope.run(scope, code);
}

/** Code that was interrupted has not run its `finally` blocks, and neither have ours around it. */
export function stopObserving(): void {
  noting = false;
  pluginScope.enterWith(undefined);
}
