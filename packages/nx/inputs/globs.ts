// File patterns, as the compiler reads them and as Nx does.
import { resolve } from 'node:path';
import { library } from '../../compiler/base/index.ts';

const SYNTAX = /[*?!|()[\]{}\\]/;

export function hasGlobSyntax(path: string): boolean {
  return SYNTAX.test(path);
}

export function escapeGlob(path: string): string {
  return path.replace(new RegExp(SYNTAX, 'g'), '\\$&');
}

/** The folder whose listing a pattern depends on. */
export interface GlobScope {
  folder: string;
  deep: boolean;
}

/** A folder's own name stands for all that is in it. */
export function globScope(pattern: string, from: string): GlobScope {
  const { base, glob } = library('picomatch').scan(pattern, { unescape: true });
  return { folder: resolve(from, base), deep: glob === '' || glob.includes('/') || glob.includes('**') };
}

/** The rest of a pattern, after the folder of its scope. */
export function afterScope(pattern: string): string {
  return library('picomatch').scan(pattern).glob;
}

/** A pattern that does not end in `*` may name a folder, and then matches all that is in it. */
export function withFolderContents(pattern: string): string[] {
  return pattern.endsWith('*') ? [pattern] : [pattern, `${pattern}/**`];
}

export function matcherOf(pattern: string): (path: string) => boolean {
  return library('picomatch')(withFolderContents(pattern), { dot: true, nonegate: true });
}

/** Whether Nx is known to match the same files with it as the compiler does. The path is from the workspace's root. */
export function isSimpleGlob(pattern: string): boolean {
  const withoutChoices = pattern.replace(/\{[\w.-]+(,[\w.-]+)+\}/g, 'x');
  const isForeign = /^(\.\.\/|\/|[a-z]:)|[!|()[\]{}\\]|\*.*\/\.\.?\//i.test(withoutChoices);
  // Any other ending could name a folder, which only the compiler opens.
  return hasGlobSyntax(pattern) && !isForeign && /(\*|\.\w+)$/.test(withoutChoices);
}
