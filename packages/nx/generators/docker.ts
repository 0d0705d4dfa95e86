import { posix, resolve } from 'node:path';
import { createProjectGraphAsync, logger, type ProjectGraphProjectNode, type Tree } from '@nx/devkit';
import { DEFAULT_DIST, OWN_PACKAGE, isWithin, relativePath } from '../../compiler/base/index.ts';
import { nearest, oneOf } from '../../compiler/diagnostics/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { dockerFiles } from './docker-text.ts';
import { shellWord, targetsRunning } from './executor-targets.ts';
import { addFiles } from './workspace.ts';

interface Options {
  project?: string;
}

interface App {
  name: string;
  root: string;
  /** The name of the target that bundles it. */
  target: string;
  /** From the workspace's root. */
  outputPath: string;
}

function appOf({ name, data }: ProjectGraphProjectNode): App[] {
  return targetsRunning(data, 'bundle')
    .slice(0, 1)
    .map(([target, { outputPath }]) => ({
      name,
      root: data.root,
      target,
      outputPath: typeof outputPath === 'string' ? outputPath : posix.join(data.root, DEFAULT_DIST),
    }));
}

function chooseApp(projects: ProjectGraphProjectNode[], given: string | undefined): App {
  const apps = projects.flatMap(appOf);
  const [first] = apps;
  if (!first)
    throw new ScaffoldError(
      `Nx knows of no Locus app. Start one with 'nx g ${OWN_PACKAGE}:app', or add the plugin with 'nx g ${OWN_PACKAGE}:init'.`,
    );
  const names = apps.map(({ name }) => name).sort();
  const advice = `Give --project ${oneOf(names.slice(0, 10))}.`;
  if (given === undefined) {
    if (apps.length > 1) throw new ScaffoldError(`There are several apps. ${advice}`);
    return first;
  }
  const found = apps.find(({ name }) => name === given) ?? apps.find(({ root }) => root === posix.join(given, '.'));
  if (found) return found;
  if (projects.some(({ name }) => name === given))
    throw new ScaffoldError(`'${given}' has no target that runs ${OWN_PACKAGE}:bundle, so it is no app. ${advice}`);
  const near = nearest(given, names);
  throw new ScaffoldError(`There is no Locus app '${given}'. ${near ? `Did you mean '${near}'?` : advice}`);
}

/** Docker allows fewer characters in the name of an image than Nx does in that of a project. */
function imageName(project: string): string {
  return (
    project
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'app'
  );
}

export async function docker(tree: Tree, { project }: Options): Promise<(() => void) | undefined> {
  const { nodes } = await createProjectGraphAsync();
  const { name, root, target, outputPath } = chooseApp(Object.values(nodes), project);
  const path = posix.join(root, 'Dockerfile');
  if (tree.exists(path)) {
    logger.warn(`${path} exists, and stays as it is. Delete it to have it written anew.`);
    return undefined;
  }

  const output = resolve(tree.root, outputPath);
  const context = [root, '.'].find((folder) => isWithin(resolve(tree.root, folder), output));
  const bundle = relativePath(resolve(tree.root, context ?? '.'), output);
  if (context === undefined || /[[\]*?$\\'"{}]/.test(bundle))
    throw new ScaffoldError(
      `Docker cannot copy the bundle from ${outputPath}. Give ${name}:${target} an outputPath inside the workspace, without quotes or any of [ ] { } * ? $.`,
    );
  const commands = [
    `nx run ${shellWord(`${name}:${target}`)}`,
    `docker build -t ${imageName(name)} -f ${shellWord(path)} ${shellWord(context)}`,
  ];
  addFiles(tree, root, dockerFiles(bundle, commands));
  return () => logger.info(`To make the image:\n${commands.map((command) => `  ${command}`).join('\n')}`);
}
