import { join, posix } from 'node:path';
import { detectPackageManager, logger, type Tree } from '@nx/devkit';
import { OWN_PACKAGE, isRecord, realPath, relativePath } from '../../compiler/base/index.ts';
import { WorkspaceIndex, resolvePackage } from '../../compiler/project/index.ts';
import { ScaffoldError, checkPackageName } from '../../scaffold/names.ts';
import {
  BUILD_COMMAND,
  BUILD_FILES,
  BUILD_TARGET,
  ENTRY_FIELDS,
  UNTRACKED,
  packageManifest,
} from '../../scaffold/plugin-package.ts';
import { pluginTsconfig } from '../../scaffold/plugin.ts';
import { INSTALLED_AT } from '../inputs/commands.ts';
import { addIgnoreRules } from './ignore-files.ts';
import { addToJson, readObject } from './json-files.ts';
import { joinPackageWorkspace } from './package-workspace.ts';
import { addFiles, type Place } from './workspace.ts';

/** The package manager links the plugin into node_modules, where it would take the place of its namesake. */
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

function addManifest(tree: Tree, { name, root }: Place, importPath: string | undefined): void {
  const path = posix.join(root, 'package.json');
  const present = readObject(tree, path);
  const given = typeof present['name'] === 'string' ? present['name'] : undefined;
  if (given !== undefined && importPath !== undefined && given !== importPath)
    throw new ScaffoldError(`${path} names the package '${given}'. Change 'name' there, or leave out --importPath.`);
  const wanted = packageManifest(given ?? checkUnused(tree, checkPackageName(importPath ?? name), root));

  // A mix of the author's entry points and ours would give different files to different tools.
  const entryFields = Object.keys(ENTRY_FIELDS).filter((field) => field in present);
  if (entryFields.length > 0) for (const field of Object.keys(ENTRY_FIELDS)) delete wanted[field];
  for (const field of entryFields.filter((key) => !JSON.stringify(present[key]).includes('dist/')))
    logger.warn(`'${field}' in ${path} does not lead into dist. The build writes dist/index.js and dist/index.d.ts.`);
  if (present['private'] === true) logger.warn(`npm will not publish ${root}. Remove 'private' from ${path}.`);
  addToJson(tree, path, wanted);

  // pnpm fetches even an optional peer of a workspace's package, unless that package says where to take it from.
  if (detectPackageManager(tree.root) === 'pnpm' && root !== '.')
    addToJson(tree, path, {
      devDependencies: { [OWN_PACKAGE]: `link:${posix.relative(`/${root}`, `/${INSTALLED_AT}`)}` },
    });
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
export function makePublishable(tree: Tree, place: Place, importPath: string | undefined): boolean {
  const { root } = place;
  addManifest(tree, place, importPath);
  addBuildTarget(tree, place);
  addFiles(tree, root, { ...BUILD_FILES, 'tsconfig.json': pluginTsconfig({ hasNodeTypes: true }) });
  addIgnoreRules(tree, posix.join(root, '.gitignore'), UNTRACKED);
  if (!joinPackageWorkspace(tree, root)) return false;
  return tree.listChanges().some(({ path }) => /(^|\/)(package\.json|pnpm-workspace\.yaml)$/.test(path));
}
