// Where a plugin lives: an installed package, or a project of the workspace.
import { existsSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { PROJECT_FILE, attempt, isWithin, library, sortedEntries, statOf } from '../../compiler/base/index.ts';
import { foldersOf } from '../../compiler/output/index.ts';
import { SCRIPT_EXTENSIONS } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { Needs } from './needs.ts';

/** A declaration that lies deeper is missed, and then the record takes its place. */
const MAX_SEARCHED_FILES = 50;
const DECLARES = /\b(cacheable|inputs)["']?\s*[:=]/;
const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"']+)["']/g;

/** The files of an installed package that its entry leads to, and that are worth parsing for `inputs` or `cacheable`. */
export function declaringFilesOfPackage(entry: string, folder: string): string[] {
  const found: string[] = [];
  const paths = new Set([entry]);
  for (const path of paths) {
    const text = peekText(path) ?? '';
    if (DECLARES.test(text)) found.push(path);
    for (const [, specifier = ''] of text.matchAll(RELATIVE_IMPORT)) {
      const candidates = ['', '.js', '/index.js'].map((ending) => resolve(dirname(path), specifier + ending));
      const next = candidates.find((candidate) => statOf(candidate)?.isFile());
      if (next !== undefined && isWithin(folder, next) && paths.size < MAX_SEARCHED_FILES) paths.add(next);
    }
  }
  return found;
}

/** The same for a project whose entry has yet to be built from them. */
export function declaringFilesOfProject(root: string, files: WorkspaceFiles): string[] {
  const pattern = `**/*{${SCRIPT_EXTENSIONS.join()}}`;
  const ignore = ['**/node_modules/**', '**/*.{test,spec,config}.*'];
  return library('tinyglobby')
    .globSync(pattern, { cwd: files.absolute(root), ignore })
    .sort()
    .map((path) => posix.join(root, path))
    .filter((path) => !files.isIgnored(path) && DECLARES.test(peekText(files.absolute(path)) ?? ''))
    .map((path) => files.absolute(path));
}

/** The project that holds a plugin's file, unless that is a Locus project or the workspace itself. */
export function projectOfPlugin(path: string, files: WorkspaceFiles): string | undefined {
  if (!files.isNameable(path)) return undefined;
  const holds = (folder: string, name: string): boolean => existsSync(join(files.root, folder, name));
  const root = foldersOf(path).findLast(
    (folder) =>
      !files.isIgnored(`${folder}/`) &&
      [PROJECT_FILE, 'project.json', 'package.json'].some((name) => holds(folder, name)),
  );
  return root === undefined || holds(root, PROJECT_FILE) ? undefined : root;
}

/** One pattern for the whole project would take in its packages and its build results. */
export function addProjectFiles(root: string, files: WorkspaceFiles, needs: Needs): void {
  for (const entry of attempt(() => sortedEntries(files.absolute(root))) ?? []) {
    const path = posix.join(root, entry.name);
    if (files.isPlain(path)) needs.addPlainFile(path);
    else if (entry.isDirectory() && files.isNameable(path) && !files.isIgnored(`${path}/`))
      needs.addGlob(`${path}/**/*`);
  }
}
