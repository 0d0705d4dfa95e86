import { lstatSync, readFileSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { library } from '../lazy.ts';
import { attempt, digest, errorCode, realPath, sortedEntries, statOf } from '../files.ts';
import { findPackage, readJsonObject } from '../project/workspace.ts';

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
  return stats && !stats.isFile() && !stats.isDirectory() ? 'special' : orFailure(() => digest(readFileSync(path)));
}

/** Whether something is there, and of what kind. */
export function probeEntry(path: string): string {
  return orFailure(() => {
    const link = lstatSync(path).isSymbolicLink() ? 'link to ' : '';
    const stats = statOf(path);
    return link + (stats ? (stats.isDirectory() ? 'folder' : 'file') : 'nothing');
  });
}

function listing(folder: string, deep: boolean): string[] {
  return sortedEntries(folder).flatMap((entry) => {
    if (!entry.isDirectory()) return entry.name;
    return [`${entry.name}/`, ...(deep ? listing(join(folder, entry.name), deep).map((inner) => `${entry.name}/${inner}`) : [])];
  });
}

export function probeListing(folder: string, deep: boolean): string {
  return orFailure(() => digest(listing(folder, deep).join('\n')));
}

export function probeGlob(pattern: string, cwd: string): string {
  const { globSync } = library('tinyglobby');
  const files = globSync(pattern, { cwd, dot: true }).sort();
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

function stamps(folder: string): string[] {
  return (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : stamps(path);
    const stats = statOf(path);
    return `${entry.name} ${stats?.size} ${stats?.ctimeMs}`;
  });
}

/** An installed package: the state of each of its files, and the version of all that it depends on. */
export function probePackage(name: string, from: string): string {
  const found = findPackage(name, from);
  if (found === undefined) return 'absent';
  const folders = new Set([realPath(found)]);
  const facts = stamps(realPath(found)).sort();
  for (const folder of folders) {
    const manifest = readJsonObject(join(folder, 'package.json')) ?? {};
    facts.push(JSON.stringify([manifest['name'], manifest['version']]));
    for (const section of ['dependencies', 'optionalDependencies', 'peerDependencies']) {
      for (const dependency of Object.keys(manifest[section] ?? {})) {
        const installed = findPackage(dependency, folder);
        if (installed !== undefined) folders.add(realPath(installed));
      }
    }
  }
  return digest(facts.join('\n'));
}
