import { posix } from 'node:path';
import { detectPackageManager, getPackageManagerCommand, logger, type Tree } from '@nx/devkit';
import { isRecord, library } from '../../compiler/base/index.ts';
import { parseJson, withMissing } from '../../scaffold/json-edits.ts';
import { ScaffoldError } from '../../scaffold/names.ts';

// The package manager installs what a folder's package.json lists only if the folder is one of its workspaces.

const PNPM_FILE = 'pnpm-workspace.yaml';

type Membership = 'included' | 'excluded' | 'unlisted';

function membership(patterns: unknown, folder: string): Membership {
  const texts = [patterns].flat().filter((pattern) => typeof pattern === 'string');
  const matching = texts.filter((text) =>
    library('picomatch').isMatch(folder, posix.join(text.replace(/^!/, ''), '.').replace(/\/$/, '')),
  );
  if (matching.some((text) => text.startsWith('!'))) return 'excluded';
  return matching.length > 0 ? 'included' : 'unlisted';
}

function joinPnpm(tree: Tree, folder: string): boolean {
  const { parseDocument, isSeq } = library('yaml');
  const document = parseDocument(tree.read(PNPM_FILE, 'utf8') ?? '');
  const [error] = document.errors;
  if (error) throw new ScaffoldError(`Mend ${PNPM_FILE}, and run this again: ${error.message}`);
  const list = document.get('packages');
  const found = membership(isSeq(list) ? list.toJSON() : [], folder);
  if (found !== 'unlisted') return found === 'included';
  if (isSeq(list)) list.add(folder);
  else document.set('packages', [folder]);
  tree.write(PNPM_FILE, document.toString({ lineWidth: 0, flowCollectionPadding: false }));
  return true;
}

function joinInManifest(tree: Tree, folder: string, text: string, manager: string): boolean {
  const manifest = parseJson(text);
  const { workspaces, private: isPrivate } = isRecord(manifest) ? manifest : {};
  const found = membership(isRecord(workspaces) ? workspaces['packages'] : workspaces, folder);
  if (found !== 'unlisted') return found === 'included';
  // Yarn 1 refuses every install in a root that has workspaces and is not private.
  if (manager === 'yarn' && isPrivate !== true) return false;
  const wanted = isRecord(workspaces) ? { packages: [folder] } : [folder];
  tree.write('package.json', withMissing(text, { workspaces: wanted }));
  return true;
}

/** Says whether an install at the root now covers the folder. */
export function joinPackageWorkspace(tree: Tree, folder: string): boolean {
  if (folder === '.') return true;
  const manager = detectPackageManager(tree.root);
  const manifest = tree.read('package.json', 'utf8');
  if (
    manifest !== null &&
    (manager === 'pnpm' ? joinPnpm(tree, folder) : joinInManifest(tree, folder, manifest, manager))
  )
    return true;
  const { install } = getPackageManagerCommand(manager);
  logger.warn(`${folder} is not one of ${manager}'s workspaces. Make it one, or run '${install}' in that folder.`);
  return false;
}
