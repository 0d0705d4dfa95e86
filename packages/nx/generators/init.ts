import type { Tree } from '@nx/devkit';
import { OWN_PACKAGE, isRecord, library } from '../../compiler/base/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { withPlugin } from '../../scaffold/register.ts';

const STATE_FOLDER = '.locus/';

/** Else a served app's database and mail bring an ignore file of their own, and its arrival stops Nx's daemon. */
function ignoreState(tree: Tree): void {
  const rules = tree.read('.gitignore', 'utf8') ?? '';
  if (library('ignore')().add(rules).ignores(`any/${STATE_FOLDER}`)) return;
  const lineEnd = rules.includes('\r\n') ? '\r\n' : '\n';
  const gap = rules === '' || rules.endsWith('\n') ? '' : lineEnd;
  tree.write('.gitignore', rules + gap + STATE_FOLDER + lineEnd);
}

/** nx.json lists its plugins the way that a Locus configuration does, so the same edit keeps its comments. */
export function init(tree: Tree): void {
  const text = tree.read('nx.json', 'utf8') ?? '{}\n';
  const settings: unknown = library('jsonc-parser').parse(text);
  const plugins: unknown[] = isRecord(settings) && Array.isArray(settings['plugins']) ? settings['plugins'] : [];
  if (plugins.some((entry) => (isRecord(entry) ? entry['plugin'] : entry) === OWN_PACKAGE)) return;
  const changed = withPlugin('nx.json', text, OWN_PACKAGE);
  if (changed === undefined)
    throw new ScaffoldError(`'plugins' in nx.json is not a list. Make it one that holds "${OWN_PACKAGE}".`);
  tree.write('nx.json', changed);
  ignoreState(tree);
}
