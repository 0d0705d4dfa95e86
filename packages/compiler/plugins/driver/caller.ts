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

function framesAbove(callee: (...args: never[]) => unknown): string[] {
  const trace: { stack?: unknown } = {};
  Error.captureStackTrace(trace, callee);
  return String(trace.stack).split('\n').slice(1);
}

function fileOf(frame = ''): string {
  // Such a frame names the package that evaluates the text, but the text may be the user's, as a template is.
  if (frame.includes('eval at ')) return '';
  return /^\s*at (?:async )?(?:.*? \()?(.+?):\d+:\d+\)?$/.exec(frame)?.[1] ?? '';
}

/** Of the running function `callee`. */
export function callerOf(callee: (...args: never[]) => unknown): Caller {
  const frames = framesAbove(callee);
  const index = frames.findIndex((frame) => /:\d+/.test(frame));
  return { builtin: index > 0 ? (frames[0] ?? '') : '', file: fileOf(frames[index]) };
}

/** Of the wrapped function whose observer is running. */
export function callerOfWrapper(): Caller {
  const isWrapping = (file: string): boolean => dirname(file) === OWN_FOLDER || /^node:.*async_/.test(file);
  const files = framesAbove(callerOfWrapper).map(fileOf);
  return { builtin: '', file: files.find((file) => file !== '' && !isWrapping(file)) ?? '' };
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
