// Notes each way in which plugin code can ask process.env. Outside `observing` the traps only pass the question on.
import { inspect } from 'node:util';
import { matchesVariable } from '../../cache/index.ts';
import { callerOf, dependencyCalling, isNode, type Caller } from './caller.ts';
import { wrap } from './intercept.ts';
import { inScope, type PluginScope } from './plugin-scope.ts';
import { spellingIn } from './variables.ts';

/** Libraries read these to decide how to log. They differ from shell to shell, and shape no artifact. */
const INCIDENTAL_VARIABLES = {
  terminal: `TERM TERM_* TERMINAL_EMULATOR TERMINUS_SUBLIME ConEmu* WT_SESSION VTE_VERSION COLUMNS LINES
    SHELL SHLVL PWD OLDPWD _`,
  colour: 'COLORTERM NO_COLOR FORCE_COLOR FORCE_HYPERLINK CLICOLOR CLICOLOR_FORCE NODE_DISABLE_COLORS',
  ci: `CI CI_NAME CONTINUOUS_INTEGRATION BUILD_NUMBER RUN_ID GITHUB_ACTIONS GITEA_ACTIONS GITLAB_CI TRAVIS CIRCLECI
    APPVEYOR BUILDKITE DRONE NETLIFY TEAMCITY_VERSION TF_BUILD AGENT_NAME JENKINS_URL`,
  debugging: `DEBUG DEBUG_* NODE_DEBUG NODE_OPTIONS NODE_INSPECTOR_IPC NODE_V8_COVERAGE VSCODE_INSPECTOR_OPTIONS
    LOG_LEVEL NO_DEPRECATION TRACE_DEPRECATION`,
  packageManager: 'npm_* NPM_CONFIG_* pnpm_config_* PNPM_* YARN_* BERRY_BIN_FOLDER COREPACK_* INIT_CWD',
};
export const INCIDENTAL_PATTERNS = Object.values(INCIDENTAL_VARIABLES).flatMap((names) => names.split(/\s+/));

/** `debug` goes through all names to find its own, and `ci-info` asks for those of each CI service. */
const INCIDENTAL_PACKAGES = ['debug', 'ci-info'];
/** These only say where and how browserslist looks. What it finds is an input. */
const OF_BROWSERSLIST = /^BROWSERSLIST_(DISABLE_CACHE|IGNORE_OLD_DATA|ROOT_PATH)$/;
/** Node hands the environment on to a process or a thread. What that does with it is for the plugin to declare. */
const STARTS_PROGRAM = /^node:(child_process|internal\/(worker|child_process|cluster))/;

/** While code goes through the names, JavaScript asks for the descriptor of each to see that it is still there. */
let listed = new Set<string | symbol>();
let lastListed: string | symbol | undefined;
/** The file whose code has listed them. */
let lister = '';

function isIncidental(name: string | undefined, caller: Caller, scope: PluginScope): boolean {
  const dependency = dependencyCalling(caller, scope);
  if (dependency !== undefined && INCIDENTAL_PACKAGES.includes(dependency)) return true;
  if (name === undefined || (dependency === undefined && !scope.isTool)) return false;
  return (
    INCIDENTAL_PATTERNS.some((pattern) => matchesVariable(pattern, name)) ||
    name.endsWith('_DEBUG') ||
    (scope.isTool === true && OF_BROWSERSLIST.test(name))
  );
}

/** `trap` is the running one. */
function noteVariable(name: string | symbol, trap: (...args: never[]) => unknown): void {
  if (typeof name !== 'string' || name in Object.prototype || name === 'toJSON') return;
  inScope((scope) => {
    const caller = callerOf(trap);
    // Node reads variables by itself, as to colour a log.
    if (!isNode(caller) && !isIncidental(name, caller, scope)) scope.inputs.note({ kind: 'env', name }, scope.name);
  });
}

function spelt(env: object, name: string | symbol): string | symbol {
  return typeof name === 'string' ? spellingIn(env, name) : name;
}

function isPartOfListing(name: string | symbol, trap: (...args: never[]) => unknown): boolean {
  const wasListed = listed.delete(name) || name === lastListed;
  lastListed = wasListed ? name : undefined;
  if (!wasListed) return false;
  const { builtin, file } = callerOf(trap);
  return file === lister && !builtin.includes('getOwnPropertyDescriptor');
}

function noteListing(env: object, trap: (...args: never[]) => unknown): void {
  inScope((scope) => {
    const caller = callerOf(trap);
    listed = new Set(Reflect.ownKeys(env));
    lister = caller.file;
    if (STARTS_PROGRAM.test(caller.file) || isIncidental(undefined, caller, scope)) return;
    scope.inputs.note({ kind: 'environment' }, scope.name);
    // Plugin code has handed the environment to a function such as `querystring.stringify`.
    for (const name of isNode(caller) ? Object.keys(env) : []) scope.inputs.note({ kind: 'env', name }, scope.name);
  });
}

function trapsFor(env: object): ProxyHandler<object> {
  function get(_: object, name: string | symbol): unknown {
    noteVariable(name, get);
    return Reflect.get(env, spelt(env, name));
  }
  function has(_: object, name: string | symbol): boolean {
    noteVariable(name, has);
    return Reflect.has(env, spelt(env, name));
  }
  function getOwnPropertyDescriptor(_: object, name: string | symbol): PropertyDescriptor | undefined {
    if (!isPartOfListing(name, getOwnPropertyDescriptor)) noteVariable(name, getOwnPropertyDescriptor);
    return Reflect.getOwnPropertyDescriptor(env, spelt(env, name));
  }
  function ownKeys(): (string | symbol)[] {
    noteListing(env, ownKeys);
    return Reflect.ownKeys(env);
  }
  return {
    get,
    has,
    getOwnPropertyDescriptor,
    ownKeys,
    set: (_, name, value) => Reflect.set(env, name, value),
    defineProperty: (_, name, descriptor) => Reflect.defineProperty(env, name, descriptor),
    deleteProperty: (_, name) => Reflect.deleteProperty(env, name),
    getPrototypeOf: () => Reflect.getPrototypeOf(env),
    preventExtensions: () => Reflect.preventExtensions(env),
  };
}

/** Call it once for the thread. */
export function watchEnvironment(): void {
  const copy = (): object => ({ ...watched });
  // `inspect`, and so `console.log`, looks past a proxy's traps at its target. This target sends it back to them.
  const watched: object = new Proxy({ [inspect.custom]: copy }, trapsFor(process.env));
  process.env = watched as NodeJS.ProcessEnv;
  // A proxy cannot be cloned.
  wrap(globalThis, 'structuredClone', (args, call) => call(args[0] === watched ? [copy(), ...args.slice(1)] : args));
}
