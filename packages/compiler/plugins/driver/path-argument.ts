import { lstatSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt, realPath } from '../../base/index.ts';

function textOf(target: unknown): string | undefined {
  if (target instanceof URL) return attempt(() => fileURLToPath(target));
  return typeof target === 'string' || target instanceof Uint8Array ? Buffer.from(target).toString() : undefined;
}

export function isLink(path: string): boolean {
  return attempt(() => lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) === true;
}

/** Except on Windows, `link/..` is the folder above the link's target, which `resolve` does not know. */
function follow(text: string): { path: string; links: string[] } {
  const links: string[] = [];
  if (process.platform === 'win32' || !text.includes('/..')) return { path: resolve(text), links };
  let path = isAbsolute(text) ? '/' : resolve();
  for (const name of text.split('/')) {
    const leavesLink = name === '..' && isLink(path);
    if (leavesLink) links.push(path);
    path = leavesLink ? dirname(realPath(path)) : join(path, name);
  }
  return { path, links };
}

/** The file that an argument of a node:fs function names. Undefined for a descriptor or a handle. */
export function absolutePath(target: unknown): string | undefined {
  const text = textOf(target);
  return text === undefined ? undefined : follow(text).path;
}

/** The links that decide which file such an argument names, though its absolute path does not have them. */
export function linksLeftByDots(target: unknown): string[] {
  return follow(textOf(target) ?? '').links;
}
