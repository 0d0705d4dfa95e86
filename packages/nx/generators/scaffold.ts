import { join } from 'node:path';
import { logger, type Tree } from '@nx/devkit';
import { isWithin, realPath, relativePath } from '../../compiler/base/index.ts';
import { oneOf } from '../../compiler/diagnostics/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { folderOf, format, locusProjects, type FormatOptions } from './workspace.ts';

interface ScaffoldOptions extends FormatOptions {
  name?: string;
  project?: string;
  /** Its schema has no `type`, because Nx would split the text of an array at its commas. */
  set?: string | string[];
  force?: boolean;
}

/** Without `--project`: the project where the command was typed, else the only one. */
async function projectFolder(tree: Tree, { name, project }: ScaffoldOptions): Promise<string> {
  const projects = await locusProjects(tree);
  const advice =
    projects.length > 0
      ? `Write --project with ${oneOf(projects.map((one) => one.name))}.`
      : "Start one with 'nx g @locus/nx:app'.";
  if (project !== undefined) return folderOf(tree, project, advice);
  const typedIn = process.env['INIT_CWD'] ?? process.cwd();
  const [around] = projects
    .filter(({ root }) => projects.length === 1 || isWithin(join(tree.root, root), typedIn))
    .sort((a, b) => b.root.length - a.root.length);
  if (around || name === undefined) return around?.root ?? '.';
  throw new ScaffoldError(`The preset needs a Locus project. ${advice}`);
}

export async function scaffold(tree: Tree, options: ScaffoldOptions): Promise<void> {
  const { listPresets, planPreset } = await import('../../scaffold/presets/index.ts');
  const root = realPath(tree.root);
  const projectRoot = join(root, await projectFolder(tree, options));
  if (options.name === undefined) return logger.info(await listPresets(projectRoot));
  const changes = await planPreset({
    projectRoot,
    name: options.name,
    settings: [options.set ?? []].flat(),
    force: options.force === true,
    mayAsk: process.env['NX_INTERACTIVE'] !== 'false',
    read: (path) => tree.read(relativePath(root, path)) ?? undefined,
  });
  for (const { path, content, opens } of changes) {
    tree.write(relativePath(root, path), content);
    if (opens) logger.info(`Open ${relativePath(root, path)} next.`);
  }
  await format(tree, options);
}
