import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  DEFAULT_OUTPUT,
  OWN_PACKAGE,
  attempt,
  digest,
  library,
  relativePath,
  sortedEntries,
  statOf,
} from '../../compiler/base/index.ts';
import {
  BUILD_ID,
  describePackage,
  probeEntry,
  probeFile,
  probeGlob,
  probeVariables,
} from '../../compiler/cache/index.ts';
import { listSources } from '../../compiler/project/index.ts';

// What Nx's file index cannot see is hashed by a small program of ours, which Nx runs as a `runtime` input.
// It prints content hashes only, so every machine gets the same key.

const KINDS = ['compiler', 'sources', 'file', 'glob', 'package', 'env', 'bundle'] as const;

/** The subject is a variable's name, or a path from the workspace's root. */
export interface Fingerprint {
  kind: (typeof KINDS)[number];
  subject: string;
}

/** One that is taken at once, from files and variables. */
type FileFingerprint = Fingerprint & { kind: Exclude<Fingerprint['kind'], 'bundle'> };

export const INSTALLED_AT = `node_modules/${OWN_PACKAGE}`;

/** Tools make these while they run, so a listing with them would never be the same twice. */
const UNLISTED = ['.git', '.nx', '.locus', 'node_modules', DEFAULT_OUTPUT];

/** No shell gives a meaning to what is left. */
function encode(subject: string): string {
  return subject.replace(/[^\w./@-]/g, (char) => `+${char.charCodeAt(0).toString(16)}+`);
}

export function readFingerprint([kind, subject = '']: (string | undefined)[]): Fingerprint | undefined {
  const known = KINDS.find((candidate) => candidate === kind);
  return (
    known && {
      kind: known,
      subject: subject.replace(/\+([\da-f]+)\+/g, (_, code: string) => String.fromCharCode(parseInt(code, 16))),
    }
  );
}

/** From the workspace's root, which leaves out the part of a path that most often needs quotes. */
function programPath(workspaceRoot: string): string {
  if (existsSync(join(workspaceRoot, INSTALLED_AT))) return `${INSTALLED_AT}/dist/fingerprint.cjs`;
  const path = relativePath(workspaceRoot, fileURLToPath(new URL('fingerprint.cjs', import.meta.url)));
  return /^[\w./@+:-]+$/.test(path) ? path : `"${path}"`;
}

/** Nx hashes what a command prints on both streams, and a warning of Node's holds the id of the process. */
export function fingerprintCommand({ kind, subject }: Fingerprint, workspaceRoot: string): string {
  return `node --no-warnings ${programPath(workspaceRoot)} ${kind} ${encode(subject || '.')}`;
}

export function fingerprintIn(command: string): Fingerprint | undefined {
  return readFingerprint(/fingerprint\.cjs"? (\S+) (\S+)$/.exec(command)?.slice(1) ?? []);
}

/** The folder whose listing a pattern depends on. A folder's own name stands for all that is in it. */
export function globScope(pattern: string, workspaceRoot: string): { folder: string; deep: boolean } {
  const { base, glob } = library('picomatch').scan(pattern, { unescape: true });
  return { folder: resolve(workspaceRoot, base), deep: glob === '' || glob.includes('/') || glob.includes('**') };
}

function listing(folder: string, deep: boolean): string[] {
  const entries = (attempt(() => sortedEntries(folder)) ?? []).filter(({ name }) => !UNLISTED.includes(name));
  return entries.flatMap((entry) =>
    entry.isDirectory()
      ? [`${entry.name}/`, ...(deep ? listing(join(folder, entry.name), deep) : []), '..']
      : entry.name,
  );
}

export function takeFingerprint(
  { kind, subject }: FileFingerprint,
  workspaceRoot: string,
  env: NodeJS.ProcessEnv,
): string {
  const path = resolve(workspaceRoot, subject);
  switch (kind) {
    case 'compiler':
      return BUILD_ID;
    case 'env':
      return probeVariables(subject, env);
    case 'file':
      return probeFile(path);
    case 'package':
      return statOf(path) ? describePackage(path, probeFile) : 'absent';
    case 'sources':
      return digest(
        listSources(path)
          .files.map((file) => `${file} ${probeFile(join(path, file))}`)
          .join('\n'),
      );
    case 'glob': {
      const { folder, deep } = globScope(subject, workspaceRoot);
      return digest(
        [probeGlob(subject, workspaceRoot), probeEntry(folder, workspaceRoot), ...listing(folder, deep)].join('\n'),
      );
    }
  }
}
