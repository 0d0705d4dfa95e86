import { hash } from 'node:crypto';
import { readdirSync, realpathSync, statSync, type Dirent, type Stats } from 'node:fs';
import { isAbsolute, posix, relative, sep } from 'node:path';

/** 128 bits of SHA-256. */
export function digest(content: string | Uint8Array): string {
  return hash('sha256', content).slice(0, 32);
}

export function withSlashes(path: string): string {
  return path.replaceAll(sep, '/');
}

/** With forward slashes on every system. */
export function relativePath(from: string, to: string): string {
  // The common case, and a tenth of the work.
  if (sep === '/' && to.startsWith(`${from}/`) && !/\/\.\.?(\/|$)|\/\/|\/$/.test(to)) return to.slice(from.length + 1);
  return withSlashes(relative(from, to));
}

export function isWithin(folder: string, path: string): boolean {
  const way = relativePath(folder, path);
  return way !== '..' && !way.startsWith('../') && !isAbsolute(way);
}

/** A pattern that starts at `folder`, unless it is absolute. A backslash escapes, except in a path that Windows has spelled. */
export function patternFrom(folder: string, pattern: string): string {
  if (!isAbsolute(pattern)) return posix.join(folder, pattern);
  return /^([a-z]:|\\)\\/i.test(pattern) ? withSlashes(pattern) : pattern;
}

export function errorCode(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error && typeof error.code === 'string'
    ? error.code
    : undefined;
}

const CAUSES: Partial<Record<string, string>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program has it open',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENOENT: 'it does not exist, or is a broken link',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is a file',
  EEXIST: 'a file is in the way',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
};

export function describeCause(error: unknown): string {
  return CAUSES[errorCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}

/** Undefined where the attempt throws. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function statOf(path: string): Stats | undefined {
  return attempt(() => statSync(path, { throwIfNoEntry: false }));
}

export function realPath(path: string): string {
  return attempt(() => realpathSync.native(path)) ?? path;
}

/** By UTF-16 code unit, which no locale changes. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function sortedEntries(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
