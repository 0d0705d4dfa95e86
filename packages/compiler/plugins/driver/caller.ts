// Tells from the stack whose code is calling: Node's own, a plugin's, or that of a package which a plugin depends on.
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OWN_PACKAGE, attempt, isRecord, unobserved } from '../../base/index.ts';
import { packageHolding, readJsonObject } from '../../project/index.ts';
import type { PluginScope } from './plugin-scope.ts';

export interface Caller {
  /** The built-in function that it has called by way of, such as `Object.keys`. Empty if there is none. */
  builtin: string;
  /** A path, a URL, or a name such as `node:child_process`. Empty if the stack does not say. */
  file: string;
}

const OWN_FOLDER = dirname(fileURLToPath(import.meta.url));

const pluginVerdicts = new Map<string, boolean>();

/** Of the running function `callee`. */
export function callerOf(callee: (...args: never[]) => unknown): Caller {
  const trace: { stack?: unknown } = {};
  Error.captureStackTrace(trace, callee);
  const frames = String(trace.stack).split('\n').slice(1);
  const index = frames.findIndex((frame) => /:\d+/.test(frame));
  const [, file = ''] = /^\s*at (?:async )?(?:.*? \()?(.+?):\d+:\d+\)?$/.exec(frames[index] ?? '') ?? [];
  return { builtin: index > 0 ? (frames[0] ?? '') : '', file };
}

export function isNode({ file }: Caller): boolean {
  return file.startsWith('node:');
}

/** As in a method of `ctx`. */
export function isCompiler({ file }: Caller): boolean {
  return dirname(file) === OWN_FOLDER;
}

/** For a plugin that a configuration imports, only its manifest shows what it is. */
export function isPluginPackage(folder: string): boolean {
  const { name, keywords, dependencies, peerDependencies } = readJsonObject(join(folder, 'package.json')) ?? {};
  return (
    [name, keywords].flat().some((word) => typeof word === 'string' && /\blocus\b/.test(word)) ||
    [dependencies, peerDependencies].some((section) => isRecord(section) && OWN_PACKAGE in section)
  );
}

/** The name of the installed package that is calling, unless that is a plugin itself. */
export function dependencyCalling({ file }: Caller, { recording }: PluginScope): string | undefined {
  const holder = packageHolding(file.startsWith('file:') ? (attempt(() => fileURLToPath(file)) ?? '') : file);
  if (!holder || recording.pluginPackages.has(holder.folder)) return undefined;
  const { name, folder } = holder;
  if (!pluginVerdicts.has(folder))
    pluginVerdicts.set(
      folder,
      unobserved(() => isPluginPackage(folder)),
    );
  return pluginVerdicts.get(folder) ? undefined : name;
}
