import { join, posix } from 'node:path';
import { detectPackageManager, logger, type Tree } from '@nx/devkit';
import { OWN_PACKAGE, isRecord, realPath, relativePath } from '../../compiler/base/index.ts';
import { WorkspaceIndex, findPackage, resolvePackage } from '../../compiler/project/index.ts';
import { RELEASE_TARGETS, libraryManifest } from '../../scaffold/library-package.ts';
import { ScaffoldError, checkPackageName } from '../../scaffold/names.ts';
import {
  BUILD_COMMAND,
  BUILD_FILES,
  BUILD_TARGET,
  ENTRY_FIELDS,
  TYPESCRIPT_PACKAGES,
  UNTRACKED,
  packageManifest,
} from '../../scaffold/plugin-package.ts';
import { INSTALLED_AT } from '../inputs/commands.ts';
import { addIgnoreRules } from './ignore-files.ts';
import { addToJson, readObject } from './json-files.ts';
import { joinPackageWorkspace } from './package-workspace.ts';
import { addTypecheck } from './typecheck.ts';
import { addFiles, type Place } from './workspace.ts';

export interface PublishOptions {
  publishable?: boolean;
  importPath?: string;
}

export function checkPublishOptions({ publishable, importPath }: PublishOptions, kind: 'plugin' | 'library'): void {
  if (importPath !== undefined && !publishable)
    throw new ScaffoldError(`--importPath names the npm package of a publishable ${kind}. Add --publishable.`);
}

/** The package manager links the project into node_modules, where it would take the place of its namesake. */
function checkUnused(tree: Tree, name: string, root: string): string {
  const workspaceRoot = realPath(tree.root);
  const other = resolvePackage(name, workspaceRoot, new WorkspaceIndex(workspaceRoot)).find(
    (folder) => folder !== join(workspaceRoot, root),
  );
  if (other === undefined) return name;
  throw new ScaffoldError(
    `The package in ${relativePath(workspaceRoot, other) || '.'} is called '${name}' already. Choose another name with --importPath.`,
  );
}

export function packageNameFor(tree: Tree, { name, root }: Place, importPath: string | undefined): string {
  const path = posix.join(root, 'package.json');
  const { name: given } = readObject(tree, path);
  if (typeof given !== 'string') return checkUnused(tree, checkPackageName(importPath ?? name), root);
  if (importPath !== undefined && given !== importPath)
    throw new ScaffoldError(`${path} names the package '${given}'. Change 'name' there, or leave out --importPath.`);
  return given;
}

/** Says whether packages now have to be installed. */
function addPackage(tree: Tree, root: string, manifest: object): boolean {
  const path = posix.join(root, 'package.json');
  if (readObject(tree, path)['private'] === true)
    logger.warn(`npm will not publish ${root}. Remove 'private' from ${path}.`);
  addToJson(tree, path, manifest);
  if (!joinPackageWorkspace(tree, root)) return false;
  return tree.listChanges().some((change) => /(^|\/)(package\.json|pnpm-workspace\.yaml)$/.test(change.path));
}

function pluginManifest(tree: Tree, place: Place, importPath: string | undefined): object {
  const { root } = place;
  const path = posix.join(root, 'package.json');
  const present = readObject(tree, path);
  const wanted = packageManifest(packageNameFor(tree, place, importPath));

  // A mix of the author's entry points and ours would give different files to different tools.
  const entryFields = Object.keys(ENTRY_FIELDS).filter((field) => field in present);
  if (entryFields.length > 0) for (const field of Object.keys(ENTRY_FIELDS)) delete wanted[field];
  for (const field of entryFields.filter((key) => !JSON.stringify(present[key]).includes('dist/')))
    logger.warn(`'${field}' in ${path} does not lead into dist. The build writes dist/index.js and dist/index.d.ts.`);

  // pnpm fetches even an optional peer of a workspace's package, unless that package says where to take it from.
  if (detectPackageManager(tree.root) !== 'pnpm' || root === '.') return wanted;
  const link = `link:${posix.relative(`/${root}`, `/${INSTALLED_AT}`)}`;
  return { ...wanted, devDependencies: { ...TYPESCRIPT_PACKAGES, [OWN_PACKAGE]: link } };
}

function addBuildTarget(tree: Tree, { name, root }: Place): void {
  const path = posix.join(root, 'project.json');
  const { targets } = readObject(tree, path);
  const build = isRecord(targets) ? targets['build'] : undefined;
  if (build === undefined) addToJson(tree, path, { name, targets: { build: BUILD_TARGET } });
  else if (!JSON.stringify(build).includes(BUILD_COMMAND))
    logger.warn(`${path} has a build target already, which stays. Packing runs '${BUILD_COMMAND}' in ${root}.`);
}

/** Adds what a plugin's project lacks to be built and published. Says whether packages now have to be installed. */
export function makePluginPublishable(tree: Tree, place: Place, importPath: string | undefined): boolean {
  const { root } = place;
  const manifest = pluginManifest(tree, place, importPath);
  addBuildTarget(tree, place);
  addFiles(tree, root, BUILD_FILES);
  if (!tree.exists(posix.join(root, 'tsconfig.json')))
    addToJson(tree, posix.join(root, 'project.json'), addTypecheck(tree, root, []));
  addIgnoreRules(tree, posix.join(root, '.gitignore'), UNTRACKED);
  return addPackage(tree, root, manifest);
}

/** The same for a library, whose package holds its sources as they are. */
export function makeLibraryPublishable(tree: Tree, root: string, packageName: string): boolean {
  addToJson(tree, posix.join(root, 'project.json'), { targets: RELEASE_TARGETS });
  if (findPackage('@nx/js', tree.root) === undefined)
    logger.info("'nx release' needs @nx/js to publish a package. Run 'nx add @nx/js' before the first release.");
  const manifest = libraryManifest(packageName);
  // A package without a list of files has them all, and a new list would drop its others.
  const path = posix.join(root, 'package.json');
  if (tree.exists(path) && !('files' in readObject(tree, path))) delete manifest['files'];
  return addPackage(tree, root, manifest);
}
