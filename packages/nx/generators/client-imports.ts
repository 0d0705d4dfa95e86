// Makes a client importable, in the way that the workspace links its other libraries.
import { posix } from 'node:path';
import { detectPackageManager, type Tree } from '@nx/devkit';
import { DEFAULT_DIST, isRecord, library } from '../../compiler/base/index.ts';
import { parseJson, withMissing } from '../../scaffold/json-edits.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { joinPackageWorkspace } from './package-workspace.ts';

const BASE_TSCONFIG = 'tsconfig.base.json';

export function readObject(tree: Tree, file: string): Record<string, unknown> {
  const value = parseJson(tree.read(file, 'utf8') ?? '{}');
  return isRecord(value) ? value : {};
}

function hasPackageWorkspaces(tree: Tree): boolean {
  if (detectPackageManager(tree.root) !== 'pnpm') return 'workspaces' in readObject(tree, 'package.json');
  return library('yaml')
    .parseDocument(tree.read('pnpm-workspace.yaml', 'utf8') ?? '')
    .has('packages');
}

function addPath(tree: Tree, options: Record<string, unknown>, importPath: string, root: string): void {
  const baseUrl = typeof options['baseUrl'] === 'string' ? options['baseUrl'] : '.';
  // Vite and Jest take the path as it is, and TypeScript finds the declarations beside it.
  const entry = posix.relative(posix.join('/', baseUrl), posix.join('/', root, DEFAULT_DIST, 'index.js'));
  const path = entry.startsWith('../') ? entry : `./${entry}`;
  const present = isRecord(options['paths']) ? options['paths'][importPath] : undefined;
  if (present !== undefined && !(Array.isArray(present) && present.includes(path)))
    throw new ScaffoldError(`${BASE_TSCONFIG} has a path '${importPath}' already. Choose another with --importPath.`);
  const text = tree.read(BASE_TSCONFIG, 'utf8') ?? '{}';
  tree.write(BASE_TSCONFIG, withMissing(text, { compilerOptions: { paths: { [importPath]: [path] } } }));
}

/** Says whether the library is a package that an install has to link. */
export function makeImportable(tree: Tree, importPath: string, root: string): boolean {
  const { compilerOptions } = readObject(tree, BASE_TSCONFIG);
  const options = isRecord(compilerOptions) ? compilerOptions : {};
  const isPackage = hasPackageWorkspaces(tree) || !tree.exists(BASE_TSCONFIG);
  if (!isPackage || Object.keys(options['paths'] ?? {}).length > 0) addPath(tree, options, importPath, root);
  return isPackage && joinPackageWorkspace(tree, root);
}
