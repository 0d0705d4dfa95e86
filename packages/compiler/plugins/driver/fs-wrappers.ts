// Wraps a function of node:fs in all its forms. Outside `observing` the wrappers only pass the call on.
import fs from 'node:fs';
import { isRecord } from '../../base/index.ts';
import { intercept, wrap } from './intercept.ts';
import { inScope, pluginScope, type PluginScope } from './plugin-scope.ts';

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND, O_EXCL } = fs.constants;

/** What the flags of a call ask for. */
export interface OpenMode {
  /** The content that the file had can be read. */
  reads: boolean;
  writes: boolean;
  /** None of that content is left. */
  replaces: boolean;
  /** The call fails if the file exists. */
  isExclusive: boolean;
}

const DEFAULT_FLAGS: Partial<Record<string, string>> = { writeFile: 'w', createWriteStream: 'w', appendFile: 'a' };

export function openModeOf(name: string, args: unknown[]): OpenMode {
  const options = args[name === 'writeFile' || name === 'appendFile' ? 2 : 1];
  const given = name === 'open' ? options : isRecord(options) ? (options['flag'] ?? options['flags']) : undefined;
  if (typeof given === 'number') {
    const has = (bits: number): boolean => (given & bits) !== 0;
    return {
      reads: !has(O_WRONLY | O_TRUNC | O_EXCL),
      writes: has(O_WRONLY | O_RDWR | O_CREAT | O_TRUNC | O_APPEND),
      replaces: has(O_TRUNC | O_EXCL),
      isExclusive: has(O_EXCL),
    };
  }
  const flags = typeof given === 'string' ? given : (DEFAULT_FLAGS[name] ?? 'r');
  const replaces = /[wx]/.test(flags);
  return {
    reads: !replaces && /[r+]/.test(flags),
    writes: /[wa+]/.test(flags),
    replaces,
    isExclusive: /x/.test(flags),
  };
}

function variantsOf(name: string): [holder: object, name: string][] {
  const native = name === 'realpath' ? [fs.realpath, fs.realpathSync] : [];
  return [
    [fs, name],
    [fs, `${name}Sync`],
    [fs.promises, name],
    ...native.map((holder): [object, string] => [holder, 'native']),
  ];
}

export function before(names: string[], observe: (args: unknown[], scope: PluginScope, name: string) => void): void {
  for (const name of names)
    for (const variant of variantsOf(name))
      intercept(...variant, (args) => inScope((scope) => observe(args, scope, name)));
}

type ResultObserver = (result: unknown, args: unknown[], scope: PluginScope, name: string) => void;

/** `observe` gets the result of each call of one function that succeeds, before plugin code does. */
export function afterCall(holder: object, key: string, observe: ResultObserver, name = key): void {
  wrap(holder, key, (args, call) => {
    if (!pluginScope.getStore()) return call(args);
    const observed = (result: unknown): unknown => {
      inScope((scope) => observe(result, args, scope, name));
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
  });
}

export function after(names: string[], observe: ResultObserver): void {
  for (const name of names) for (const variant of variantsOf(name)) afterCall(...variant, observe, name);
}
