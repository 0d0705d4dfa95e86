import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PROJECT_FILE, attempt } from '../../compiler/base/index.ts';
import { ancestors, realPathAhead } from '../../compiler/project/index.ts';

/** One letter before the colon is a drive. */
export function isUri(path: string): boolean {
  return /^[a-z][a-z\d+.-]+:/i.test(path);
}

/** The path as the editor spells it. Undefined for a document that is no file. */
export function spelledPath(uri: string): string | undefined {
  return attempt(() => fileURLToPath(uri));
}

/** What identifies a document: its real path, or else its URI. */
export function identify(uri: string): string {
  const path = spelledPath(uri);
  return path === undefined ? uri : realPathAhead(path);
}

export function isInstalled(path: string): boolean {
  return /[/\\]node_modules[/\\]/.test(`${path}/`);
}

export function nearestProject(file: string): string | undefined {
  const root = ancestors(dirname(file)).find((folder) => existsSync(join(folder, PROJECT_FILE)));
  return root && realPathAhead(root);
}
