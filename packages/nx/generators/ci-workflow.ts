import { spawnSync } from 'node:child_process';
import {
  createProjectGraphAsync,
  detectPackageManager,
  formatFiles,
  getPackageManagerVersion,
  logger,
  readJson,
  readNxJson,
  type ProjectGraph,
  type Tree,
} from '@nx/devkit';
import { OWN_PACKAGE, attempt, isRecord } from '../../compiler/base/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { workflowText, type Toolchain } from './ci-workflow-text.ts';
import { targetsRunning } from './executor-targets.ts';

interface Options {
  name: string;
  skipFormat?: boolean;
}

/** What Nx's own plugins call the targets that CI runs. */
const USUAL_TARGETS = ['lint', 'typecheck', 'test', 'build'];

/** Undefined where git fails, or is not installed. */
function git({ root }: Tree, ...args: string[]): string | undefined {
  const { status, stdout } = spawnSync('git', args, { cwd: root, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

function defaultBranch(tree: Tree): string {
  const { defaultBase, affected }: { defaultBase?: string; affected?: { defaultBase?: string } } =
    readNxJson(tree) ?? {};
  const exists = (branch: string): boolean => git(tree, 'rev-parse', '--verify', `refs/heads/${branch}`) !== undefined;
  const base =
    defaultBase ??
    affected?.defaultBase ??
    git(tree, 'symbolic-ref', '--short', 'refs/remotes/origin/HEAD') ??
    ['main', 'master'].find(exists) ??
    git(tree, 'symbolic-ref', '--short', 'HEAD') ??
    'main';
  return base.replace(/^((refs\/)?remotes\/)?origin\/|^refs\/heads\//, '');
}

function targetsToRun({ nodes }: ProjectGraph): string[] {
  const projects = Object.values(nodes).map(({ data }) => data);
  const own = projects.flatMap((project) => {
    const named = (executor: string): string[] => targetsRunning(project, executor).map(([name]) => name);
    // A build reports all that a check does.
    const compiling = named('build').length > 0 ? named('build') : named('check');
    return [...named('format'), ...named('boundaries'), ...compiling, ...named('bundle')];
  });
  if (own.length === 0)
    throw new ScaffoldError(
      `Nx knows of no Locus project, so the workflow would have no target to run. Start one with 'nx g ${OWN_PACKAGE}:app', or add the plugin with 'nx g ${OWN_PACKAGE}:init'.`,
    );
  const usual = USUAL_TARGETS.filter((name) => projects.some(({ targets }) => targets?.[name]));
  return [...new Set([...usual, ...own.sort()])];
}

function toolchainOf(tree: Tree): Toolchain {
  const manifest = tree.exists('package.json') ? readJson<Record<string, unknown>>(tree, 'package.json') : {};
  const manager = detectPackageManager(tree.root);
  const isPinned = typeof manifest['packageManager'] === 'string';
  const listed = [manifest['dependencies'], manifest['devDependencies']].filter(isRecord).flatMap(Object.keys);
  const isModernYarn = manager === 'yarn' && /^__metadata:/m.test(tree.read('yarn.lock', 'utf8') ?? '');
  const pnpmVersion = (): string => attempt(() => getPackageManagerVersion('pnpm', tree.root)) ?? 'latest';
  return {
    manager: isModernYarn ? 'modern-yarn' : manager,
    pnpmVersion: manager === 'pnpm' && !isPinned ? pnpmVersion() : undefined,
    nodeVersionFile: ['.nvmrc', '.node-version'].find((file) => tree.exists(file)),
    hasFormatter: listed.includes('prettier') || listed.includes('oxfmt'),
  };
}

export async function ciWorkflow(tree: Tree, { name, skipFormat }: Options): Promise<void> {
  const stem = name
    .toLowerCase()
    .match(/[\p{L}\d]+/gu)
    ?.join('-');
  if (stem === undefined)
    throw new ScaffoldError(`No file can be named after '${name}'. Give --name a word, such as CI.`);
  const path = `.github/workflows/${stem}.yml`;
  const existing = [path, path.replace(/yml$/, 'yaml')].find((file) => tree.exists(file));
  if (existing !== undefined) {
    logger.warn(`${existing} exists, and stays as it is. Delete it, or choose another --name.`);
    return;
  }

  const targets = targetsToRun(await createProjectGraphAsync());
  tree.write(path, workflowText({ name, branch: defaultBranch(tree), targets, ...toolchainOf(tree) }));
  const folder = git(tree, 'rev-parse', '--show-prefix');
  if (folder)
    logger.warn(
      `GitHub reads workflows only at the repository's root. Move ${path} there, and have its steps work in ${folder}.`,
    );
  if (!skipFormat) await formatFiles(tree);
}
