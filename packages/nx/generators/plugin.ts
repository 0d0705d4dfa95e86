import { join, posix } from 'node:path';
import { logger, type GeneratorCallback, type Tree } from '@nx/devkit';
import { realPath } from '../../compiler/base/index.ts';
import { WorkspaceIndex, findConfigFiles } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { PLUGIN_ENTRY, pluginFiles, pluginTsconfig, type PluginTemplate } from '../../scaffold/plugin.ts';
import { newConfiguration, withPlugin } from '../../scaffold/register.ts';
import { PluginScanner } from '../graph/plugins.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { init } from './init.ts';
import { TEST_PACKAGES, addPackages, installTask, type InstallOptions } from './packages.ts';
import { makePublishable } from './publishable.ts';
import {
  addFiles,
  addProjectJson,
  folderOf,
  format,
  placeProject,
  type Place,
  type ProjectOptions,
} from './workspace.ts';

interface PluginOptions extends ProjectOptions, InstallOptions {
  project?: string;
  template?: PluginTemplate;
  publishable?: boolean;
  importPath?: string;
}

function projectJson({ name, root }: Place): string {
  const test = { command: `tsx node_modules/uvu/bin.js "${root}/test"`, cache: true, inputs: ['default', '^default'] };
  return `${JSON.stringify({ name, projectType: 'library', sourceRoot: `${root}/src`, targets: { test } }, undefined, 2)}\n`;
}

async function isRegistered(tree: Tree, folder: string, entry: string): Promise<boolean> {
  const files = new WorkspaceFiles(realPath(tree.root));
  return (await new PluginScanner(files, new WorkspaceIndex(files.root)).needsOf(files.absolute(folder))).uses.has(
    entry,
  );
}

async function register(tree: Tree, folder: string, entry: string): Promise<void> {
  const [name] = findConfigFiles(join(tree.root, folder));
  const from = posix.join('/', folder, posix.dirname(name ?? ''));
  const source = posix.relative(from, `/${entry}`).replace(/^(?!\.\.\/)/, './');
  if (name === undefined) return tree.write(posix.join(folder, 'locus.plugins.js'), newConfiguration(source));
  const path = posix.join(folder, name);
  const text = tree.read(path, 'utf8') ?? '';
  const changed = withPlugin(path, text, source);
  // The plugin's files may be new, in which case only the text can show that it is named.
  const isNamed = tree.listChanges().some((change) => change.path === entry)
    ? text.includes(source)
    : await isRegistered(tree, folder, entry);
  if (isNamed) return;
  if (changed === undefined)
    logger.warn(`The list of plugins in ${path} cannot be edited safely. Add '${source}' to it.`);
  else tree.write(path, changed);
}

export async function plugin(tree: Tree, options: PluginOptions): Promise<GeneratorCallback | undefined> {
  const { publishable = false, importPath } = options;
  if (importPath !== undefined && !publishable)
    throw new ScaffoldError('--importPath names the npm package of a publishable plugin. Add --publishable.');
  const place = await placeProject(tree, options);
  const folder =
    options.project === undefined
      ? '.'
      : await folderOf(tree, options.project, 'Leave out --project to use the plugin in all.');
  const entry = posix.join(place.root, PLUGIN_ENTRY);
  if (!tree.exists(entry)) {
    const marker = ['project.json', 'package.json', 'Locus.toml'].find((file) =>
      tree.exists(posix.join(place.root, file)),
    );
    if (marker)
      throw new ScaffoldError(
        `${place.root} has a ${marker}, so it is another project. Give the plugin a folder of its own.`,
      );
    addFiles(tree, place.root, {
      'project.json': projectJson(place),
      'tsconfig.json': pluginTsconfig({ hasNodeTypes: publishable }),
      ...pluginFiles(place.name, options.template ?? 'hooks'),
    });
  }
  addProjectJson(tree, place, options);
  const needsInstall = publishable && makePublishable(tree, place, importPath);
  init(tree);
  await register(tree, folder, entry);
  const install = addPackages(tree, { devDependencies: TEST_PACKAGES }, options);
  await format(tree, options);
  return install ?? (needsInstall ? installTask(tree, `The packages of ${place.root} are listed`, options) : undefined);
}
