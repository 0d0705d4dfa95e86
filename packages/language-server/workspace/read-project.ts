import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DEFAULT_OUTPUT, isWithin, realPath, relativePath } from '../../compiler/base/index.ts';
import { isSkippedName, listSources, resolveImport, type WorkspaceIndex } from '../../compiler/project/index.ts';
import type { Source } from '../syntax/source.ts';
import type { Documents } from './documents.ts';
import { isUri, nearestProject } from './paths.ts';

/** The real paths of a project's own files, with those among `open` that it would have once they are saved. */
export function ownFiles(root: string, open: string[]): string[] {
  const saved = listSources(root, join(root, DEFAULT_OUTPUT)).files.map((file) => realPath(join(root, file)));
  const unsaved = open.filter(
    (path) =>
      !isUri(path) &&
      path.endsWith('.locus') &&
      isWithin(root, path) &&
      !existsSync(path) &&
      (nearestProject(path) ?? root) === root &&
      !relativePath(root, path).split('/').some(isSkippedName),
  );
  return [...saved, ...unsaved];
}

/** A project's files after those of its libraries. It runs no plugin, so it also serves projects that are not open. */
export function readProject(
  root: string,
  documents: Documents,
  index: WorkspaceIndex,
  seen = new Set<string>(),
): Source[] {
  if (seen.has(root)) return [];
  seen.add(root);
  const own = ownFiles(root, documents.openPaths).flatMap((path) => documents.source(path) ?? []);
  const libraries = own
    .filter(({ text }) => text.includes('import'))
    .flatMap(({ path, ast }) => ast.imports.flatMap(({ name }) => importedFolder(name, path, root, index) ?? []))
    .flatMap((folder) => readProject(folder, documents, index, seen));
  return [...libraries, ...own];
}

export function importedFolder(
  name: string,
  file: string,
  projectRoot: string,
  index: WorkspaceIndex,
): string | undefined {
  const [folder, ...others] = resolveImport({ name, fileFolder: dirname(file), projectRoot }, index);
  return others.length === 0 ? folder : undefined;
}
