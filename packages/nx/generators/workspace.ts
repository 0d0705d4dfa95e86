import { basename, dirname, join, posix, resolve } from 'node:path';
import { formatFiles, getProjects, globAsync, type Tree } from '@nx/devkit';
import { PROJECT_FILE, isRecord, isWithin, relativePath } from '../../compiler/base/index.ts';
import { nearest } from '../../compiler/diagnostics/index.ts';
import { peekProject } from '../../compiler/project/index.ts';
import { parseJson } from '../../scaffold/json-edits.ts';
import { ScaffoldError, checkName, type Files } from '../../scaffold/names.ts';
import { nameProjects } from '../graph/names.ts';
import { addToJson } from './json-files.ts';

export interface FormatOptions {
  skipFormat?: boolean;
}

export interface ProjectOptions extends FormatOptions {
  directory: string;
  name?: string;
  /** With commas between them. */
  tags?: string;
}

export interface Place {
  name: string;
  /** From the workspace's root. */
  root: string;
}

/** Read from the files, because the graph has no Locus project until the plugin is in nx.json. */
export async function locusProjects(tree: Tree): Promise<Place[]> {
  const roots = (await globAsync(tree, [`**/${PROJECT_FILE}`])).sort().map((file) => dirname(join(tree.root, file)));
  const otherRoots = Array.from(getProjects(tree).values(), ({ root }) => join(tree.root, root, '.'));
  const names = nameProjects(
    roots.map((root) => ({ root, ...peekProject(root) })),
    tree.root,
    otherRoots.filter((root) => !roots.includes(root)),
  );
  return roots.map((root, index) => ({ name: names[index] ?? '', root: relativePath(tree.root, root) || '.' }));
}

/** Of the project with that name or folder. `advice` is for when none is like it. */
export async function folderOf(tree: Tree, project: string, advice: string): Promise<string> {
  const projects = await locusProjects(tree);
  const found =
    projects.find(({ name }) => name === project) ?? projects.find(({ root }) => root === posix.join(project, '.'));
  if (found) return found.root;
  const near = nearest(
    project,
    projects.map(({ name }) => name),
  );
  throw new ScaffoldError(`There is no Locus project '${project}'. ${near ? `Did you mean '${near}'?` : advice}`);
}

/** As in Nx's own generators, a folder is from where the command was typed, unless it already starts with that. */
function rootOf(tree: Tree, directory: string): string {
  const typedIn =
    [process.env['INIT_CWD'], process.cwd()].find((folder) => folder !== undefined && isWithin(tree.root, folder)) ??
    tree.root;
  const fromRoot = resolve(tree.root, directory);
  const absolute = !directory.startsWith('.') && isWithin(typedIn, fromRoot) ? fromRoot : resolve(typedIn, directory);
  if (!isWithin(tree.root, absolute))
    throw new ScaffoldError(`${directory} is outside the workspace. Give a folder inside ${tree.root}.`);
  return relativePath(tree.root, absolute) || '.';
}

/** As in Nx's own generators, a folder such as libs/@acme/models gives a scoped name. */
function nameAfterFolder(folder: string): string {
  const name = basename(folder);
  const parent = basename(dirname(folder));
  return parent.startsWith('@') ? `${parent}/${name}` : name;
}

/** Without `--name`, a project that is there already keeps its name. */
export async function placeProject(tree: Tree, options: ProjectOptions): Promise<Place> {
  const root = rootOf(tree, options.directory);
  if (root !== '.' && tree.isFile(root)) throw new ScaffoldError(`${root} is a file. Give a folder.`);
  const known = [
    ...Array.from(getProjects(tree), ([other, project]) => ({ name: other, root: project.root })),
    ...(await locusProjects(tree)),
  ];
  const present = known.find((project) => project.root === root);
  if (present && options.name === undefined) return present;
  const name = checkName(options.name ?? nameAfterFolder(resolve(tree.root, root)));
  const namesake = known.find((project) => project.name === name && project.root !== root);
  if (namesake)
    throw new ScaffoldError(
      `The project in ${namesake.root} is called '${name}' already. Choose another name with --name.`,
    );
  return { name, root };
}

/** A file that is there stays as it is. */
export function addFiles(tree: Tree, root: string, files: Files): void {
  for (const [file, text] of Object.entries(files)) {
    const path = posix.join(root, file);
    if (!tree.exists(path)) tree.write(path, text);
  }
}

export function splitList(list: string | string[] | undefined): string[] {
  const items = [list ?? []].flat().flatMap((text) => text.split(','));
  return [...new Set(items.map((item) => item.trim()).filter((item) => item !== ''))];
}

/**
 * Writes project.json, or adds to it what it lacks. Nx's own generators, such as `move`, do not know a project that only
 * a plugin has found.
 */
export function addProjectJson(
  tree: Tree,
  { name, root }: Place,
  { tags }: ProjectOptions,
  settings: object = {},
): void {
  const $schema = posix.relative(posix.join('/', root), '/node_modules/nx/schemas/project-schema.json');
  const path = posix.join(root, 'project.json');
  const head = !tree.exists(path) && { name, $schema };
  const list = splitList(tags);
  addToJson(tree, path, { ...head, ...(list.length > 0 && { tags: list }), ...settings });
}

export function hasNxPlugin(tree: Tree, name: string): boolean {
  const settings = parseJson(tree.read('nx.json', 'utf8') ?? '{}');
  const plugins: unknown[] = isRecord(settings) && Array.isArray(settings['plugins']) ? settings['plugins'] : [];
  return plugins.some((entry) => (isRecord(entry) ? entry['plugin'] : entry) === name);
}

/** Runs the workspace's formatter on all that the generator has written, so it comes last. */
export async function format(tree: Tree, { skipFormat }: FormatOptions): Promise<void> {
  if (!skipFormat) await formatFiles(tree);
}
