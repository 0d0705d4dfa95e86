import { join, posix } from 'node:path';
import { logger, type Tree } from '@nx/devkit';
import { realPath } from '../../compiler/base/index.ts';
import { WorkspaceIndex, findConfigFiles } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { Terminal } from '../../scaffold/presets/terminal.ts';
import { newConfiguration, withPlugin } from '../../scaffold/register.ts';
import { PluginScanner } from '../graph/plugins.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { folderOf, locusProjects, splitList, type Place } from './workspace.ts';

// Which projects use a plugin, and its entry in their configurations.

/** The configuration at the workspace's root holds for every project. */
const ALL_PROJECTS = ['.'];

async function foldersOf(tree: Tree, projects: string[], advice: string): Promise<string[]> {
  if (projects.length === 0) return ALL_PROJECTS;
  const folders = new Set<string>();
  for (const project of projects) folders.add(await folderOf(tree, project, advice));
  return [...folders];
}

/** A question in the schema could offer neither several answers nor only Locus projects. */
async function askForUsers(tree: Tree, projects: Place[]): Promise<string[]> {
  const terminal = new Terminal();
  terminal.say('Which projects use the plugin?');
  for (const [index, { name }] of projects.entries()) terminal.say(`  ${index + 1}. ${name}`);
  try {
    for (;;) {
      const answer = await terminal.ask('Names or numbers, with commas between them, or nothing for all: ');
      const chosen = splitList(answer.split(/\s/)).map((word) =>
        projects.some(({ name }) => name === word) ? word : (projects[Number(word) - 1]?.name ?? word),
      );
      try {
        return await foldersOf(tree, chosen, 'Choose from the list.');
      } catch (error) {
        if (!(error instanceof ScaffoldError)) throw error;
        terminal.say(error.message);
      }
    }
  } finally {
    terminal.close();
  }
}

async function isRegistered(tree: Tree, folders: string[], entry: string): Promise<boolean> {
  const files = new WorkspaceFiles(realPath(tree.root));
  const scanner = new PluginScanner(files, new WorkspaceIndex(files.root));
  for (const folder of folders) if ((await scanner.needsOf(files.absolute(folder))).uses.has(entry)) return true;
  return false;
}

/** The folders whose configurations are to name the plugin. Call it before the plugin is written. */
export async function chooseUsers(tree: Tree, given: string | string[] | undefined, entry: string): Promise<string[]> {
  if (given !== undefined) return foldersOf(tree, splitList(given), 'Leave out --project to use the plugin in all.');
  const projects = await locusProjects(tree);
  // A second run, as with --publishable, must not hand some projects' plugin to all the others.
  if (tree.exists(entry) && (await isRegistered(tree, [...ALL_PROJECTS, ...projects.map(({ root }) => root)], entry)))
    return [];
  const mayAsk = process.env['NX_INTERACTIVE'] !== 'false' && !process.env['CI'] && process.stdin.isTTY;
  return mayAsk && projects.length > 0 ? askForUsers(tree, projects) : ALL_PROJECTS;
}

/** A path out of the folder goes by way of the workspace's root, because Nx's `move` corrects just such paths. */
function pathTo(entry: string, folder: string): string {
  const direct = posix.relative(`/${folder}`, `/${entry}`);
  return direct.startsWith('../') ? posix.join(posix.relative(`/${folder}`, '/'), entry) : `./${direct}`;
}

export async function register(tree: Tree, folder: string, entry: string): Promise<void> {
  const [name] = findConfigFiles(join(tree.root, folder));
  const source = pathTo(entry, posix.join(folder, posix.dirname(name ?? '')));
  if (name === undefined) return tree.write(posix.join(folder, 'locus.plugins.js'), newConfiguration(source));
  const path = posix.join(folder, name);
  const text = tree.read(path, 'utf8') ?? '';
  const changed = withPlugin(path, text, source);
  // The plugin's files may be new, in which case only the text can show that it is named.
  const isNamed = tree.listChanges().some((change) => change.path === entry)
    ? text.includes(source)
    : await isRegistered(tree, [folder], entry);
  if (isNamed) return;
  if (changed === undefined)
    logger.warn(`The list of plugins in ${path} cannot be edited safely. Add '${source}' to it.`);
  else tree.write(path, changed);
}
