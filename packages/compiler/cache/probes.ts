import { lstatSync, readlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  OWN_PACKAGE,
  attempt,
  digest,
  errorCode,
  isWithin,
  library,
  realPath,
  relativePath,
  sortedEntries,
  statOf,
} from '../base/index.ts';
import { scanFile, stampOf } from '../output/index.ts';
import { findPackage, readJsonObject } from '../project/index.ts';
import { MAX_SOURCE_SIZE } from '../syntax/index.ts';

// A probe says what some part of the world is like now. Equal answers mean that a build would see the same.

export function failedRead(error: unknown): string {
  return errorCode(error) === 'ENOENT' ? 'absent' : `unreadable ${errorCode(error)}`;
}

function orFailure(probe: () => string): string {
  try {
    return probe();
  } catch (error) {
    return failedRead(error);
  }
}

export function probeFile(path: string): string {
  // Reading a pipe or a device would block, or take away what a plugin is about to read.
  const stats = statOf(path);
  return stats && !stats.isFile() && !stats.isDirectory() ? 'special' : orFailure(() => scanFile(path).hash);
}

/** A source that is too large is told by its stamp, so that its refusal stays quick. */
export function probeSource(path: string): string {
  const stats = statOf(path);
  return stats && stats.size > MAX_SOURCE_SIZE ? stampOf(stats) : probeFile(path);
}

/** Whether something is there, of what kind, and where its links lead, as seen from `root`. */
export function probeEntry(path: string, root: string): string {
  return orFailure(() => {
    const link = lstatSync(path).isSymbolicLink() ? `link ${readlinkSync(path)} to ` : '';
    const stats = statOf(path);
    const real = realPath(path);
    const kind = stats ? (stats.isDirectory() ? 'folder' : 'file') : 'nothing';
    return real === path ? link + kind : `${link}${kind} at ${relativePath(root, real)}`;
  });
}

function listing(folder: string, deep: boolean): string[] {
  return sortedEntries(folder).flatMap((entry) => {
    // No name has a slash, so the marks cannot be taken for part of one.
    if (!entry.isDirectory()) return entry.isSymbolicLink() ? `${entry.name}//link` : entry.name;
    return [
      `${entry.name}/`,
      ...(deep ? listing(join(folder, entry.name), deep).map((inner) => `${entry.name}/${inner}`) : []),
    ];
  });
}

export function probeListing(folder: string, deep: boolean): string {
  return orFailure(() => digest(listing(folder, deep).join('\n')));
}

/** It passes over the files in the folders `without`, which are absolute. */
export function probeGlob(pattern: string, cwd: string, without: string[] = []): string {
  const { globSync } = library('tinyglobby');
  const isWanted = (file: string): boolean => !without.some((folder) => isWithin(folder, resolve(cwd, file)));
  const files = globSync(pattern, { cwd, dot: true }).filter(isWanted).sort();
  return digest(files.map((file) => `${file} ${probeFile(resolve(cwd, file))}`).join('\n'));
}

/** A name that ends in `*` stands for all that start so. Only hashes are kept, as a value may be a secret. */
export function probeVariables(name: string, env: Readonly<Record<string, string | undefined>>): string {
  const names = Object.keys(env).filter((key) => env[key] !== undefined && matchesVariable(name, key));
  return names.length === 0 ? 'absent' : digest(JSON.stringify(names.sort().map((key) => [key, env[key]])));
}

export function matchesVariable(pattern: string, name: string): boolean {
  // Windows ignores the case of a variable's name.
  const [wanted, given] = process.platform === 'win32' ? [pattern.toUpperCase(), name.toUpperCase()] : [pattern, name];
  return wanted.endsWith('*') ? given.startsWith(wanted.slice(0, -1)) : given === wanted;
}

function packageFiles(folder: string, prefix = ''): string[] {
  return (attempt(() => sortedEntries(join(folder, prefix))) ?? []).flatMap((entry) => {
    if (!entry.isDirectory()) return prefix + entry.name;
    return entry.name === 'node_modules' ? [] : packageFiles(folder, `${prefix}${entry.name}/`);
  });
}

/** The manifests of an installed package and of all that it depends on, by real folder. */
export function packageClosure(start: string): Map<string, Record<string, unknown>> {
  const manifests = new Map<string, Record<string, unknown>>();
  const folders = new Set([realPath(start)]);
  for (const folder of folders) {
    const manifest = readJsonObject(join(folder, 'package.json')) ?? {};
    manifests.set(folder, manifest);
    for (const section of ['dependencies', 'optionalDependencies', 'peerDependencies', 'peerDependenciesMeta']) {
      // This package is known by its build id, and would bring in all of Nx.
      for (const dependency of Object.keys(manifest[section] ?? {}).filter((name) => name !== OWN_PACKAGE)) {
        const installed = findPackage(dependency, folder);
        if (installed !== undefined) folders.add(realPath(installed));
      }
    }
  }
  return manifests;
}

/** An installed package: the state of each of its files, and the version of all that it depends on. */
export function describePackage(folder: string, describeFile: (path: string) => string): string {
  const files = packageFiles(folder).map((file) => `${file} ${describeFile(join(folder, file))}`);
  // A package for one system only would keep machines from sharing results. Its parent has the same version.
  const portable = [...packageClosure(folder).values()].filter(({ os, cpu }) => !os && !cpu);
  return digest([...files, ...portable.map(({ name, version }) => JSON.stringify([name, version]))].join('\n'));
}

export function probePackage(name: string, from: string): string {
  const found = findPackage(name, from);
  const stamp = (path: string): string => [statOf(path)].map((stats) => `${stats?.size} ${stats?.ctimeMs}`).join();
  return found === undefined ? 'absent' : describePackage(found, stamp);
}
