// What nx.json has to say so that the projects that import a client get a fresh one, and no needless cache miss.
import { readNxJson, type Tree } from '@nx/devkit';
import { isRecord, library } from '../../compiler/base/index.ts';
import { withMissing } from '../../scaffold/json-edits.ts';
import { readObject } from './client-imports.ts';

type JsonObject = Record<string, unknown>;

/** Only clients have this target, so waiting for it changes nothing for a project that imports none. */
export const CLIENT_READY_TARGET = 'locus-client';

/** Nx's plugins infer these without `^build`, because they expect to find a library's sources. */
const CONSUMING_TARGETS = ['typecheck', 'test', 'serve', 'dev'];
const WAIT = `^${CLIENT_READY_TARGET}`;
/** In `targetDefaults`, it stands for what the target has already. */
const INHERITED = '...';
const WITHOUT_LOCUS = 'withoutLocusSources';

/**
 * The `typecheck` that these plugins infer has `^production`, which reaches through a client to the app's pages. tsc
 * reads none of them. Leaving out `externalDependencies` makes every package count, as the checker may not be tsc.
 */
function typecheckInputs(tree: Tree, base: string): JsonObject[] {
  // With project references, that of @nx/js goes by declarations, and needs no help.
  const hasReferences = 'references' in readObject(tree, 'tsconfig.json');
  return ['@nx/vite/plugin', ...(hasReferences ? [] : ['@nx/js/typescript'])].map((plugin) => ({
    filter: { plugin },
    inputs: [base, `^${WITHOUT_LOCUS}`, { dependentTasksOutputFiles: '**/*.{ts,tsx}' }],
  }));
}

/** An entry without a filter applies to all, and an entry's `dependsOn` replaces that of the entries before it. */
function waiting(entries: JsonObject[]): JsonObject[] {
  const changed = entries.map((entry) => {
    const { dependsOn } = entry;
    const isDone = !Array.isArray(dependsOn) || dependsOn.includes(WAIT) || dependsOn.includes('^build');
    return isDone ? entry : { ...entry, dependsOn: [...(dependsOn as unknown[]), WAIT] };
  });
  const [first, ...rest] = changed;
  if (changed.some((entry) => !entry['filter'] && entry['dependsOn'])) return changed;
  const dependsOn = [INHERITED, WAIT];
  return first && !first['filter'] ? [{ ...first, dependsOn }, ...rest] : [{ dependsOn }, ...changed];
}

function withValue(text: string, path: string[], value: unknown): string {
  const { applyEdits, modify } = library('jsonc-parser');
  return applyEdits(text, modify(text, path, value, { formattingOptions: { insertSpaces: true, tabSize: 2 } }));
}

/** Edits the text, so that its comments stay. A team's own `inputs` for `typecheck` are left alone. */
export function prepareConsumers(tree: Tree): void {
  const { targetDefaults = {}, namedInputs = {} } = readNxJson(tree) ?? {};
  const base = 'production' in namedInputs ? 'production' : 'default';
  let text = tree.read('nx.json', 'utf8') ?? '{}\n';
  for (const target of CONSUMING_TARGETS) {
    const present: unknown = targetDefaults[target];
    const before = [present].flat().filter(isRecord);
    const entries = waiting(before);
    if (target === 'typecheck' && !entries.some((entry) => entry['inputs'])) {
      entries.push(...typecheckInputs(tree, base));
      text = withMissing(text, { namedInputs: { [WITHOUT_LOCUS]: [base, '!{projectRoot}/**/*.locus'] } });
    }
    if (JSON.stringify(entries) !== JSON.stringify(before))
      text = withValue(text, ['targetDefaults', target], entries.length > 1 ? entries : entries[0]);
  }
  tree.write('nx.json', text);
}
