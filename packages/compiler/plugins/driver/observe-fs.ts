// Notes what plugin code reads and writes through node:fs. Outside `observing` the wrappers only pass the call on.
import fs from 'node:fs';
import { resolve } from 'node:path';
import { isRecord, library, statOf } from '../../base/index.ts';
import { callerOf, dependencyCalling, isCompiler, isNode } from './caller.ts';
import { GIVING_STATS, READING, WRITING } from './fs-functions.ts';
import { intercept, wrap } from './intercept.ts';
import { absolutePath } from './path-argument.ts';
import { inScope, pluginScope, type PluginScope } from './plugin-scope.ts';

type Observer = (args: unknown[], scope: PluginScope) => void;

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND } = fs.constants;

/** The members of a file's stats that differ between two checkouts of the same content. */
const VOLATILE_STATS = /^((a|m|c|birth)time(Ms|Ns)?|uid|gid)$/;
const STAT_DATES = ['atime', 'mtime', 'ctime', 'birthtime'];
/** browserslist searches every folder above the project for its statistics. */
const SEARCHED_BY_BROWSERSLIST = /^[./]*$|(^|\/)browserslist-stats\.json$/;

function variantsOf(name: string): [holder: object, name: string][] {
  const native = name === 'realpath' ? [fs.realpath, fs.realpathSync] : [];
  return [
    [fs, name],
    [fs, `${name}Sync`],
    [fs.promises, name],
    ...native.map((holder): [object, string] => [holder, 'native']),
  ];
}

function before(names: string[], observe: (args: unknown[], scope: PluginScope, name: string) => void): void {
  for (const name of names)
    for (const variant of variantsOf(name))
      intercept(...variant, (args) => inScope((scope) => observe(args, scope, name)));
}

/** `observe` gets the result of each call that succeeds, before plugin code does. */
function after(names: string[], observe: (result: unknown, args: unknown[], scope: PluginScope) => void): void {
  const around = (args: unknown[], call: (args: unknown[]) => unknown): unknown => {
    if (!pluginScope.getStore()) return call(args);
    const observed = (result: unknown): unknown => {
      inScope((scope) => observe(result, args, scope));
      return result;
    };
    const callback = args.at(-1);
    if (typeof callback !== 'function') {
      const result = call(args);
      return result instanceof Promise ? result.then(observed) : observed(result);
    }
    const observedCallback = (...results: unknown[]): unknown => {
      if (!results[0]) observed(results[1]);
      return Reflect.apply(callback, undefined, results);
    };
    return call([...args.slice(0, -1), observedCallback]);
  };
  for (const variant of names.flatMap(variantsOf)) wrap(...variant, around);
}

export function noteRead(kind: 'file' | 'entry' | 'listing' | 'tree', target: unknown, scope: PluginScope): void {
  const { inputs, recording, name, isTool } = scope;
  const absolute = absolutePath(target);
  if (absolute === undefined || recording.files.isOwn(absolute)) return;
  const path = inputs.pathOf(absolute);
  if (isTool && kind === 'entry' && SEARCHED_BY_BROWSERSLIST.test(path)) return;
  const seen = kind === 'file' || kind === 'entry' ? recording.files.stateBeforeWriting(absolute, kind) : undefined;
  if (seen === undefined) inputs.note({ kind, path }, name);
  else inputs.add({ kind, path, seen, by: [name] });
}

function flagsOf(name: string, options: unknown): unknown {
  return name === 'open' ? options : isRecord(options) ? (options['flag'] ?? options['flags']) : undefined;
}

function opensForReading(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & (O_WRONLY | O_TRUNC)) === 0;
  return typeof flags !== 'string' || /^r|^a.*\+/.test(flags);
}

function opensForWriting(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC | O_APPEND)) !== 0;
  return typeof flags === 'string' && /[wa+]/.test(flags);
}

const noteStat: Observer = ([target], scope) => {
  noteRead('entry', target, scope);
  // A file's size follows from its content.
  if (statOf(absolutePath(target) ?? '')?.isFile()) noteRead('file', target, scope);
};

const noteEverything: Observer = ([target], scope) => {
  const path = absolutePath(target) ?? '';
  noteStat([target], scope);
  if (!statOf(path)?.isDirectory() || scope.recording.files.isOwn(path)) return;
  noteRead('tree', path, scope);
  for (const file of library('tinyglobby').globSync('**', { cwd: path, dot: true }))
    noteRead('file', resolve(path, file), scope);
};

const noteMatches: Observer = ([patterns, options], scope) => {
  const cwd = absolutePath(isRecord(options) ? options['cwd'] : undefined) ?? '';
  for (const pattern of [patterns].flat().filter((item) => typeof item === 'string')) {
    const { base, glob } = library('picomatch').scan(pattern, { unescape: true });
    noteRead(glob === '' ? 'entry' : /\/|\*\*/.test(glob) ? 'tree' : 'listing', resolve(cwd, base), scope);
  }
};

function watchReads(): void {
  before(READING.content, ([target, options], scope, name) => {
    if (opensForReading(flagsOf(name, options))) noteRead('file', target, scope);
  });
  before(READING.entry, ([target], scope) => noteRead('entry', target, scope));
  before(READING.stat, noteStat);
  before(READING.listing, ([target, options], scope) =>
    noteRead(isRecord(options) && options['recursive'] ? 'tree' : 'listing', target, scope),
  );
  before(READING.everything, noteEverything);
  before(READING.matches, noteMatches);
  // Node reads this file by itself, without node:fs.
  intercept(process, 'loadEnvFile', ([path]) => inScope((scope) => noteRead('file', path ?? '.env', scope)));
}

/** A library goes by a file's time to know that its own cache holds. A plugin may put it in an artifact. */
function watchVolatileStats(stats: unknown): void {
  if (!isRecord(stats)) return;
  for (const key of new Set([...Object.keys(stats).filter((name) => VOLATILE_STATS.test(name)), ...STAT_DATES])) {
    // Node 22 makes a date on first use, as a member that cannot be redefined.
    const isLazyDate = STAT_DATES.includes(key) && !Object.hasOwn(stats, key);
    let value = isLazyDate ? new Date(Math.round(Number(stats[`${key}Ms`]))) : stats[key];
    const get = (): unknown => {
      inScope((scope) => {
        const caller = callerOf(get);
        if (!isNode(caller) && !isCompiler(caller) && dependencyCalling(caller, scope) === undefined)
          scope.recording.addBlindSpot(scope.name, `uses the ${key.endsWith('id') ? 'owner' : 'time'} of a file`);
      });
      return value;
    };
    const set = (given: unknown): void => {
      value = given;
    };
    Object.defineProperty(stats, key, { get, set, configurable: true });
  }
}

function noteChange(target: unknown, { inputs, recording }: PluginScope): string | undefined {
  const path = absolutePath(target);
  const openFile = typeof target === 'number' ? `to file descriptor ${target}` : 'to an open file';
  recording.addSideEffect(`writes ${path === undefined ? openFile : inputs.pathOf(path) || '.'}`);
  return path;
}

function noteWrite(target: unknown, scope: PluginScope): void {
  const path = noteChange(target, scope);
  if (path !== undefined) scope.recording.files.beforeWriting(path, scope.name, scope.inputs.around);
}

function watchWrites(): void {
  before([...WRITING.first, 'rename'], ([target], scope) => noteWrite(target, scope));
  before(WRITING.second, ([, target], scope) => noteWrite(target, scope));
  before(WRITING.byFlags, ([target, options], scope, name) => {
    if (opensForWriting(flagsOf(name, options))) noteWrite(target, scope);
  });
  before([...WRITING.newFolder, ...WRITING.descriptor], ([target], scope) => noteChange(target, scope));
  before(WRITING.metadata, ([target], scope) => {
    const path = noteChange(target, scope);
    if (path !== undefined) scope.recording.files.beforeTouching(path, scope.inputs.around);
  });
  after(['writeFile'], (_, [target, , options], { recording }) => {
    const path = absolutePath(target);
    const flags = flagsOf('writeFile', options) ?? 'w';
    if (path !== undefined && (flags === 'w' || flags === 'w+')) recording.files.addReplaced(path);
  });
  after(WRITING.newFolder, (made, _, { recording }) => {
    const path = absolutePath(isRecord(made) && 'path' in made ? made['path'] : made);
    if (path !== undefined) recording.files.addScratch(path);
  });
}

/** Call it once for the thread. */
export function watchFiles(): void {
  // The wrapper that is added last runs first, and a call that reads and writes has to be noted as a read first.
  watchWrites();
  watchReads();
  after(GIVING_STATS, watchVolatileStats);
}
