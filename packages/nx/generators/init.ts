import { logger, type Tree } from '@nx/devkit';
import {
  DEFAULT_DIST,
  DEFAULT_OUTPUT,
  INPUTS_FILE,
  OWN_PACKAGE,
  PERF_BASELINE_FILE,
} from '../../compiler/base/index.ts';
import { ESLINT_CONFIG_EXTENSIONS, withIgnoredFolders } from '../../scaffold/eslint-config.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { withPlugin } from '../../scaffold/register.ts';
import { addIgnoreRules } from './ignore-files.ts';
import { listsPackage } from './packages.ts';
import { format, hasNxPlugin, type FormatOptions } from './workspace.ts';

const STATE_FOLDER = '.locus';
/** They are ignored by name and not by path, so that a project can move. */
const WRITTEN_FOLDERS = [DEFAULT_OUTPUT, DEFAULT_DIST, STATE_FOLDER];

/** nx.json lists its plugins the way that a Locus configuration does, so the same edit keeps its comments. */
function addNxPlugin(tree: Tree): void {
  if (hasNxPlugin(tree, OWN_PACKAGE)) return;
  const changed = withPlugin('nx.json', tree.read('nx.json', 'utf8') ?? '{}\n', OWN_PACKAGE);
  if (changed === undefined)
    throw new ScaffoldError(`'plugins' in nx.json is not a list. Make it one that holds "${OWN_PACKAGE}".`);
  tree.write('nx.json', changed);
}

/** Prettier does not read a project's .gitignore. oxfmt does, and reads .prettierignore too. */
function hideFromFormatter(tree: Tree): void {
  const hasFormatter =
    ['prettier', 'oxfmt'].some((name) => listsPackage(tree, name)) ||
    tree.children('.').some((name) => /^\.?(prettier|oxfmt)(rc|ignore|\.config)\b/.test(name));
  const rules = [...WRITTEN_FOLDERS.map((folder) => `${folder}/`), INPUTS_FILE, PERF_BASELINE_FILE];
  if (hasFormatter) addIgnoreRules(tree, '.prettierignore', rules, ['.gitignore']);
}

/** ESLint reads no .gitignore. Where Nx has split off a base configuration, all others extend that one. */
function hideFromEslint(tree: Tree): void {
  const path = ['eslint.base.config', 'eslint.config']
    .flatMap((stem) => ESLINT_CONFIG_EXTENSIONS.map((extension) => `${stem}.${extension}`))
    .find((candidate) => tree.exists(candidate));
  if (path === undefined) return;
  const changed = withIgnoredFolders(path, tree.read(path, 'utf8') ?? '', WRITTEN_FOLDERS);
  const patterns = WRITTEN_FOLDERS.map((folder) => `'**/${folder}'`).join(', ');
  if (changed === undefined) logger.warn(`${path} cannot be edited safely. Add { ignores: [${patterns}] } to it.`);
  else tree.write(path, changed);
}

/** What every generator needs of the workspace. It leaves formatting to its caller. */
export function init(tree: Tree): void {
  addNxPlugin(tree);
  // Else a served app's database and mail bring an ignore file of their own, and its arrival stops Nx's daemon.
  addIgnoreRules(tree, '.gitignore', [`${STATE_FOLDER}/`]);
  hideFromFormatter(tree);
  hideFromEslint(tree);
}

export async function initAndFormat(tree: Tree, options: FormatOptions): Promise<void> {
  init(tree);
  await format(tree, options);
}
