import type { Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { nearest, oneOf, type Reporter } from '../../diagnostics/index.ts';
import type { HookArguments } from '../api.ts';
import { HOOK_KINDS } from '../hook-kinds.ts';
import { adviceForBare, withAdvice } from './bare-plugins.ts';
import { PluginFailure, type Usage } from './runner.ts';

const HOOKS = [
  'setup',
  'buildStart',
  'onParseStart',
  'onFileParsed',
  'onParseComplete',
  'onWorkflowParse',
  'onWorkflowValidate',
  'onValidate',
  'onBeforeGenerate',
  'onAfterGenerate',
  'buildEnd',
] as const satisfies (keyof HookArguments)[];

const FUNCTION_MEMBERS = [...HOOKS, 'registerWorkflowStepKinds'];
const MEMBERS = [
  ...FUNCTION_MEMBERS,
  'name',
  'apiVersion',
  'cacheable',
  'options',
  'inputs',
  'capabilities',
  'commands',
  'argumentTypes',
  'files',
  'bridge',
  'pipelines',
  'bundle',
  'presets',
  'packPaths',
  'extend',
  'each',
  'collect',
];

export interface Handler {
  call(...args: unknown[]): unknown;
  /** Lower runs earlier. */
  rank: number;
  chaining: boolean;
}

/** Where a plugin comes from. */
export interface Origin {
  /** A specifier as it is written, or `inline`. */
  source: string;
  /** Where the configuration names it. */
  loc: Loc;
  /** The configurations are numbered from the workspace's. */
  level: number;
}

export interface LoadedPlugin {
  name: string;
  subject: string;
  origin: Origin;
  options: unknown;
  /** Whether the configuration gives it those options. */
  hasOptions: boolean;
  /** The file of its module, if it has one. */
  path?: string;
  object: Record<string, unknown>;
  handlers: Map<string, Handler>;
  /** By hook. */
  usage: Map<string, Usage>;
}

export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  return Array.isArray(value) ? 'a list' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** The functions in `extend` or `each`. A plugin may have a member of either name for a use of its own. */
function hooksIn(group: unknown): [string, (...args: unknown[]) => unknown][] {
  const members = isRecord(group) ? Object.entries(group) : [];
  return members.filter((member): member is [string, () => unknown] => typeof member[1] === 'function');
}

export function looksLikePlugin(value: unknown): value is Record<string, unknown> {
  return (
    isRecord(value) &&
    (typeof value['name'] === 'string' ||
      [...FUNCTION_MEMBERS, 'capabilities', 'argumentTypes'].some((member) => member in value) ||
      ['extend', 'each'].some((member) => hooksIn(value[member]).length > 0))
  );
}

export function readHandler(
  object: Record<string, unknown>,
  hook: string,
  refuse: (problem: string) => never,
): Handler {
  const given = object[hook];
  const { handler, order, chaining } = isRecord(given) ? given : { handler: given, order: undefined, chaining: true };
  if (typeof handler !== 'function')
    refuse(`its ${hook} is ${describeValue(given)}. Make it a function, or { order, handler }`);
  if (order !== undefined && order !== null && order !== 'pre' && order !== 'post')
    refuse(`the order of its ${hook} is neither 'pre' nor 'post'`);
  return {
    call: (...args): unknown => Reflect.apply(handler, object, args),
    rank: (order === 'pre' ? 0 : order === 'post' ? 4 : 2) + Number(chaining !== false),
    chaining: chaining !== false,
  };
}

function warnOfMisspeltHooks({ object, subject, origin }: LoadedPlugin, reporter: Reporter): void {
  const prototype: unknown = Object.getPrototypeOf(object);
  const inherited = prototype && prototype !== Object.prototype ? Object.getOwnPropertyNames(prototype) : [];
  for (const name of [...Object.keys(object), ...inherited].filter((member) => !MEMBERS.includes(member))) {
    const value = object[name];
    if (typeof value !== 'function' && !(isRecord(value) && 'handler' in value)) continue;
    const near =
      nearest(name, FUNCTION_MEMBERS) ??
      nearest(`on${name}`, FUNCTION_MEMBERS) ??
      nearest(name.replace(/^on/, ''), FUNCTION_MEMBERS);
    if (!near && !/^on[A-Z]/.test(name)) continue;
    const advice = near ? `Did you mean '${near}'?` : `The hooks are ${HOOKS.join(', ')}.`;
    reporter.add({
      rule: 'unknown-hook',
      loc: origin.loc,
      suggestion: near,
      message: `${subject} has '${name}', which is not a hook and is never called. ${advice}`,
    });
  }
}

/** Adds `extend.entity` and the like, and `collect`, to the plugin's handlers. */
function readDeclarationHooks({ object, subject, origin, handlers }: LoadedPlugin, reporter: Reporter): void {
  const add = (hook: string, handler: (...args: unknown[]) => unknown): unknown =>
    handlers.set(hook, { call: (...args) => Reflect.apply(handler, object, args), rank: 0, chaining: true });
  for (const group of ['extend', 'each']) {
    for (const [name, handler] of hooksIn(object[group])) {
      if (HOOK_KINDS.some((kind) => kind === name)) add(`${group}.${name}`, handler);
      else
        reporter.misspelt('unknown-hook', {
          name,
          loc: origin.loc,
          problem: `${subject} has '${group}.${name}', which is not a kind of declaration and is never called.`,
          candidates: HOOK_KINDS,
          fix: `Use ${oneOf(HOOK_KINDS)}.`,
        });
    }
    const members = object[group];
    for (const kind of HOOK_KINDS) {
      const member = isRecord(members) ? members[kind] : undefined;
      if (!isRecord(member) || !('handler' in member)) continue;
      const problem = `${subject} has '${group}.${kind}' with a handler, which is never called.`;
      reporter.report('unknown-hook', origin.loc, `${problem} Make it a function: these hooks take no order.`);
    }
  }
  const [collect] = hooksIn({ collect: object['collect'] });
  if (collect && hooksIn(object['each']).length > 0) add(...collect);
  // Beside other hooks, a function of one of these names may well be a helper of the plugin's own.
  const misused = ['extend', 'each', 'collect'].find((member) => typeof object[member] === 'function');
  if (handlers.size === 0 && misused !== undefined) {
    const fix =
      misused === 'collect'
        ? "It gets the results of 'each', so add that."
        : `Write ${misused}: { entity(entity, ctx) { } }.`;
    reporter.report('unknown-hook', origin.loc, `${subject} has '${misused}', which is never called. ${fix}`);
  }
}

/** Whether the object has a member that no plugin of bridge., Toypack or faucet has. */
function hasOwnMember(object: unknown): boolean {
  const shared = ['name', 'options', 'setup', 'buildStart', 'buildEnd'];
  return isRecord(object) && MEMBERS.some((member) => !shared.includes(member) && object[member] !== undefined);
}

/** `exported` is what the entry gave: the object itself, or its factory. */
export function readPlugin(
  object: unknown,
  origin: Origin,
  options: unknown,
  reporter: Reporter,
  exported: unknown = object,
): LoadedPlugin {
  const given = isRecord(object) ? object['name'] : undefined;
  const name = typeof given === 'string' && given !== '' ? given : origin.source;
  const subject = `Plugin '${name}'`;
  function refuse(problem: string): never {
    throw new PluginFailure('plugin-load', origin.loc, `${subject} cannot be loaded: ${problem}.`);
  }
  const advice = hasOwnMember(object) ? undefined : adviceForBare(object, { exported, options, source: origin.source });
  if (!looksLikePlugin(object)) {
    if (advice !== undefined)
      throw new PluginFailure('plugin-load', origin.loc, `${subject} cannot be loaded. ${advice}`);
    if (origin.source === 'inline' && isRecord(object))
      refuse("it has no name and no hook. Options go in a pair with their plugin, as in [['./plugin.js', { … }]]");
    refuse(
      `it gives ${isRecord(object) ? 'an object with no name and no hook' : describeValue(object)}. Export a plugin such as { name, onValidate }, a list of them, or a function that returns one`,
    );
  }
  if ((object['apiVersion'] ?? 1) !== 1)
    refuse(`it asks for apiVersion ${JSON.stringify(object['apiVersion'])}, and this compiler has version 1`);
  const hooks = FUNCTION_MEMBERS.filter((hook) => object[hook] !== undefined && object[hook] !== null);
  const handlers = new Map(hooks.map((hook) => [hook, readHandler(object, hook, refuse)]));
  const plugin = {
    name,
    subject,
    origin,
    options: options ?? object['options'] ?? {},
    hasOptions: options !== undefined,
    object,
    handlers,
    usage: new Map<string, Usage>(),
  };
  readDeclarationHooks(plugin, reporter);
  if (advice === undefined) warnOfMisspeltHooks(plugin, reporter);
  else {
    reporter.report('unknown-hook', origin.loc, `${subject} does not work where it is listed. ${advice}`);
    for (const [hook, handler] of handlers)
      handlers.set(hook, { ...handler, call: (...args) => withAdvice(() => handler.call(...args), advice) });
  }
  return plugin;
}

/** What the project's configuration names again takes the place of the workspace's. */
export function overridden<Item extends { origin: Origin }>(
  items: Item[],
  identity: (item: Item) => string | undefined,
): Item[] {
  const kept = items.flatMap((item) => {
    const id = identity(item);
    const later =
      id === undefined ? [] : items.filter((other) => other.origin.level > item.origin.level && identity(other) === id);
    return later.length > 0 ? later : [item];
  });
  return [...new Set(kept)];
}
