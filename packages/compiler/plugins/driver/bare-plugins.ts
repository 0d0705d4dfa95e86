// Recognises a plugin of bridge., Toypack or faucet that stands in `plugins` by itself, and says how to list it.
import { posix } from 'node:path';
import { isRecord } from '../../base/index.ts';

/** An entry of `plugins`. */
interface Listed {
  /** A plugin or its factory. */
  exported: unknown;
  options: unknown;
  /** A specifier as it is written, or `inline`. */
  source: string;
}

type Host = 'bridge.' | 'Toypack' | 'faucet';

const BRIDGE_HOOKS = [
  'include',
  'ignore',
  'transformPath',
  'read',
  'registerAliases',
  'require',
  'finalizeBuild',
  'beforeFileUnlinked',
];
const TOYPACK_HOOKS = ['resolve', 'parsed', 'transformStyle', 'transformHtml'];
/** Both bridge. and Toypack have these. */
const MODULE_HOOKS = ['load', 'transform'];
/** Locus has these too. */
const LIFECYCLE_HOOKS = ['setup', 'buildStart', 'buildEnd'];

/** What bridge. gives a factory, under names that options would hardly have. */
const BRIDGE_SERVICES = [
  'fileSystem',
  'outputFileSystem',
  'projectConfig',
  'fileType',
  'packType',
  'compileFiles',
  'getAliases',
];
const BRIDGE_CONTEXT = new Set([...BRIDGE_SERVICES, 'options', 'projectRoot', 'targetVersion', 'console']);
const TOYPACK_CONTEXT = ['bundler', 'cache', 'emitError', 'emitWarning', 'emitInfo', 'getImportCode'];

/** The source text of a function, or of a hook's `handler`. Empty for anything else. */
function codeOf(value: unknown): string {
  const handler = isRecord(value) ? value['handler'] : value;
  return typeof handler === 'function' ? Function.prototype.toString.call(handler) : '';
}

/** faucet calls its function with a configuration and a manager, and a factory takes only options. */
function isFaucetFunction({ exported, source }: Listed): boolean {
  return typeof exported === 'function' && (exported.length >= 2 || /(^|\/)faucet-pipeline-/.test(source));
}

function hostOf(object: unknown, listed: Listed): Host | undefined {
  if (!isRecord(object)) return isFaucetFunction(listed) ? 'faucet' : undefined;
  if ('plugin' in object && ('bucket' in object || 'key' in object)) return 'faucet';
  const lifecycleCode = LIFECYCLE_HOOKS.map((hook) => codeOf(object[hook])).join();
  const isUsed = (member: string): boolean => new RegExp(`\\bthis\\.${member}\\b`).test(lifecycleCode);
  // A plugin of Locus may have helpers of any name, and those are reached from its hooks.
  const hooks = [...BRIDGE_HOOKS, ...TOYPACK_HOOKS, ...MODULE_HOOKS].filter((hook) => codeOf(object[hook]) !== '');
  const has = (names: string[]): boolean => !hooks.some(isUsed) && hooks.some((hook) => names.includes(hook));
  const isNamed = typeof object['name'] === 'string';

  if (has(BRIDGE_HOOKS)) return 'bridge.';
  if (has(TOYPACK_HOOKS)) return 'Toypack';
  if (
    TOYPACK_CONTEXT.some(
      (member) => isUsed(member) && !(member in object) && !lifecycleCode.includes(`this.${member} =`),
    )
  )
    return 'Toypack';
  const [parameters = ''] = /^[^(]*\(\s*\{[^}]*\}/.exec(codeOf(listed.exported)) ?? [];
  const isGiven = (name: string): boolean => isRecord(listed.options) && name in listed.options;
  const takesServices = BRIDGE_SERVICES.some(
    (name) => new RegExp(`\\b${name}\\b(?!\\s*=)`).test(parameters) && !isGiven(name),
  );
  if (takesServices && (!isNamed || has(MODULE_HOOKS))) return 'bridge.';
  if (!has(MODULE_HOOKS)) return undefined;
  // Toypack's `load` takes one object, and that of bridge. a path first.
  const hasToypackForm =
    /^[^(]*\(\s*\{/.test(codeOf(object['load'])) || MODULE_HOOKS.some((hook) => isRecord(object[hook]));
  return isNamed || hasToypackForm || 'extensions' in object ? 'Toypack' : 'bridge.';
}

/** `./tools/json-encoder/index.js` gives `json-encoder`. */
function nameOf(object: unknown, { exported, source }: Listed): string {
  const given = isRecord(object) ? (object['name'] ?? object['key']) : undefined;
  if (typeof given === 'string' && given !== '') return given;
  if (source !== 'inline') {
    const name = posix
      .basename(source.replace(/(\/(index|plugin))?\.[cm]?[jt]s$/, ''))
      .replace(/^faucet-pipeline-/, '');
    return /\w/.test(name) ? name : 'plugin';
  }
  // The bundler names a default export after its file.
  return (typeof exported === 'function' ? exported.name.replace(/_?default\d*$/, '') : '') || 'plugin';
}

function howToList(host: Host, object: unknown, listed: Listed): string {
  const { exported, options, source } = listed;
  const name = nameOf(object, listed);
  const variable = name.replace(/\W+(.?)/g, (_, letter: string) => letter.toUpperCase()).replace(/^\d/, '_$&');
  const isInline = source === 'inline';
  if (host === 'faucet') {
    const pipeline = isInline ? variable : `'${source}'`;
    const isComplete = isRecord(object);
    const item = isComplete ? pipeline : `{ key: '${name}', bucket: 'static', plugin: ${pipeline} }`;
    return `list it under the key 'pipelines': write { name: '${name}', pipelines: [${item}] }, and configure it with assets: { ${/^\w+$/.test(name) ? name : `'${name}'`}: [ … ] }.`;
  }
  const key = host === 'bridge.' ? 'files' : 'bundle';
  const call = host === 'Toypack' && isInline && typeof exported !== 'function' ? '()' : '';
  const entry = `{ name: '${name}', ${key}: ${variable}${call}${options === undefined ? '' : ', options: { … }'} }`;
  return `list it under the key '${key}': write ${entry}${isInline ? '' : `, after import ${variable} from '${source}'`}.`;
}

/** Undefined unless `object`, which the entry has given, looks like another tool's plugin. */
export function adviceForBare(object: unknown, listed: Listed): string | undefined {
  const host = hostOf(object, listed);
  return host && `It looks like a plugin of ${host}, so ${howToList(host, object, listed)}`;
}

/** The error keeps its stack, which leads to the plugin's own line. */
function throwWithAdvice(error: unknown, advice: string): never {
  const extend = (message: string): string => `${message.replace(/\.$/, '')}. ${advice}`;
  if (error instanceof Error) Reflect.set(error, 'message', extend(error.message));
  throw typeof error === 'string' ? extend(error) : error;
}

/** Adds the advice to whatever `code` throws or rejects with. */
export function withAdvice(code: () => unknown, advice: string): unknown {
  try {
    const result = code();
    return result instanceof Promise ? result.catch((error: unknown) => throwWithAdvice(error, advice)) : result;
  } catch (error) {
    return throwWithAdvice(error, advice);
  }
}

/** Calls a factory that has failed once more, to see whether it looks in its options for what bridge. would give it. */
async function asksForBridgeContext({ exported, options }: Listed): Promise<boolean> {
  if (typeof exported !== 'function') return false;
  let asks = false;
  const watched = new Proxy(isRecord(options) ? { ...options } : {}, {
    get(target, key): unknown {
      asks ||= BRIDGE_CONTEXT.has(String(key)) && !(key in target);
      return Reflect.get(target, key);
    },
  });
  // The first failure is the one that is reported.
  await Promise.allSettled([(async (): Promise<unknown> => Reflect.apply(exported, undefined, [watched]))()]);
  return asks;
}

/** Throws a factory's error again, with advice if the factory expected another tool's arguments. */
export async function explainFactoryError(error: unknown, listed: Listed): Promise<never> {
  const host = isFaucetFunction(listed) ? 'faucet' : (await asksForBridgeContext(listed)) ? 'bridge.' : undefined;
  if (!host) throw error;
  return throwWithAdvice(error, `If it is a plugin of ${host}, ${howToList(host, undefined, listed)}`);
}
