// What Nx's file index cannot see is hashed by a small program of ours, which Nx runs as a `runtime` input.
// This is its command line. Users have such lines in their targets, so a form that was printed once has to stay.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OWN_PACKAGE, relativePath } from '../../compiler/base/index.ts';

const KINDS = ['compiler', 'sources', 'file', 'glob', 'package', 'env', 'bundle', 'record', 'patterns'] as const;

export type FingerprintKind = (typeof KINDS)[number];

/**
 * A subject is a variable's name, or a path from the workspace's root. That of `record` is a place: a project's folder,
 * or a `*` for each of its segments. `patterns` has a place, and then patterns that start at each project there.
 */
export interface Fingerprint {
  kind: FingerprintKind;
  subjects: string[];
}

export const INSTALLED_AT = `node_modules/${OWN_PACKAGE}`;
/** It tells one compiler from another. */
export const BUILD_ID_FILE = `${INSTALLED_AT}/dist/build-id`;

/** No shell gives a meaning to what is left. */
function encode(subject: string): string {
  return (subject || '.').replace(/[^\w./@-]/g, (char) => `+${char.charCodeAt(0).toString(16)}+`);
}

function decode(word: string): string {
  return word.replace(/\+([\da-f]+)\+/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

export function readFingerprint([kind, ...words]: string[]): Fingerprint | undefined {
  const known = KINDS.find((candidate) => candidate === kind);
  return known && { kind: known, subjects: words.length > 0 ? words.map(decode) : ['.'] };
}

/** From the workspace's root, which leaves out the part of a path that most often needs quotes. */
function programPath(workspaceRoot: string): string {
  if (existsSync(join(workspaceRoot, INSTALLED_AT))) return `${INSTALLED_AT}/dist/fingerprint.cjs`;
  const path = relativePath(workspaceRoot, fileURLToPath(new URL('fingerprint.cjs', import.meta.url)));
  return /^[\w./@+:-]+$/.test(path) ? path : `"${path}"`;
}

/** Nx hashes what a command prints on both streams, and a warning of Node's holds the id of the process. */
export function fingerprintCommand({ kind, subjects }: Fingerprint, workspaceRoot: string): string {
  return `node --no-warnings ${programPath(workspaceRoot)} ${kind} ${subjects.map(encode).join(' ')}`;
}

export function fingerprintIn(command: string): Fingerprint | undefined {
  return readFingerprint(/fingerprint\.cjs"? (.+)$/.exec(command)?.[1]?.split(' ') ?? []);
}
