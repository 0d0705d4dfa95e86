import { posix } from 'node:path';
import type { GeneratorCallback, Tree } from '@nx/devkit';
import { ScaffoldError } from '../../scaffold/names.ts';
import { TYPESCRIPT_PACKAGES } from '../../scaffold/plugin-package.ts';
import { PLUGIN_ENTRY, pluginFiles, type PluginTemplate } from '../../scaffold/plugin.ts';
import { jest, uvu, vitest, type TestRunner, type TestRunnerName } from '../../scaffold/test-runners.ts';
import { init } from './init.ts';
import { addPackages, installTask, listsPackage, type InstallOptions } from './packages.ts';
import { chooseUsers, register } from './plugin-users.ts';
import { checkPublishOptions, makePluginPublishable, type PublishOptions } from './publishable.ts';
import { addTypecheck } from './typecheck.ts';
import { addFiles, addProjectJson, format, placeProject, type Place, type ProjectOptions } from './workspace.ts';

interface PluginOptions extends ProjectOptions, InstallOptions, PublishOptions {
  project?: string | string[];
  template?: PluginTemplate;
  unitTestRunner?: TestRunnerName;
}

function testRunnerFor(tree: Tree, { name, root }: Place, chosen: TestRunnerName | undefined): TestRunner {
  const has = (packageName: string): boolean => listsPackage(tree, packageName);
  const runner = chosen ?? ['vitest', 'jest'].find(has);
  if (runner === 'vitest') return vitest(name);
  return runner === 'jest' ? jest(name, has('ts-jest') && !has('@swc/jest') ? 'ts-jest' : '@swc/jest') : uvu(root);
}

/** Gives the packages that its targets need. */
function addPluginProject(tree: Tree, place: Place, options: PluginOptions): Record<string, string> {
  const { name, root } = place;
  const marker = ['project.json', 'package.json', 'Locus.toml'].find((file) => tree.exists(posix.join(root, file)));
  if (marker)
    throw new ScaffoldError(`${root} has a ${marker}, so it is another project. Give the plugin a folder of its own.`);
  const runner = testRunnerFor(tree, place, options.unitTestRunner);
  addFiles(tree, root, { ...pluginFiles(name, options.template ?? 'hooks', runner.style), ...runner.files });
  const { targets, ...settings } = addTypecheck(tree, root, runner.types);
  const test = { ...runner.target, cache: true, inputs: ['default', '^default'] };
  addProjectJson(tree, place, options, { ...settings, sourceRoot: `${root}/src`, targets: { test, ...targets } });
  return { ...runner.packages, ...TYPESCRIPT_PACKAGES };
}

export async function plugin(tree: Tree, options: PluginOptions): Promise<GeneratorCallback | undefined> {
  checkPublishOptions(options, 'plugin');
  const place = await placeProject(tree, options);
  const entry = posix.join(place.root, PLUGIN_ENTRY);
  const users = await chooseUsers(tree, options.project, entry);
  const devDependencies = tree.exists(entry) ? {} : addPluginProject(tree, place, options);
  addProjectJson(tree, place, options);
  const needsInstall = options.publishable === true && makePluginPublishable(tree, place, options.importPath);
  init(tree);
  for (const folder of users) await register(tree, folder, entry);
  const install = addPackages(tree, { devDependencies }, options);
  await format(tree, options);
  return install ?? (needsInstall ? installTask(tree, `The packages of ${place.root} are listed`, options) : undefined);
}
