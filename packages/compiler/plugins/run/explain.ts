// Says, for `--explain`, which plugins have run and why.
import { KINDS, kindOfSection, type Section } from '../../ast/index.ts';
import { describeInput, type RecordedInput } from '../../cache/index.ts';
import type { PluginSummary } from '../driver/driver.ts';
import type { ProgramRead } from '../driver/questions.ts';
import type { DeclarationUnits, HookCalls } from './declaration-units.ts';
import type { RunCauses } from './hooks-unit.ts';

export interface PluginWork {
  plugins: PluginSummary[];
  /** Undefined if the hooks for the whole program were replayed. */
  causes: RunCauses | undefined;
  /** Why they will not be replayed next time either. */
  mustRunAgain: string | undefined;
  declarations: Pick<DeclarationUnits, 'calls' | 'changed'> | undefined;
  hasBuiltAssets: boolean;
}

const MAX_NAMED = 3;
const OTHER_READS: Partial<Record<ProgramRead, string>> = {
  files: 'the set of sources',
  texts: 'the text of a source',
  assets: 'the assets',
  outputs: 'the generated files',
  imports: 'the imports',
  designSystems: 'the design system',
  databases: 'the entities (database)',
};

function describeRead(read: ProgramRead): string {
  const kind = kindOfSection(read as Section);
  return OTHER_READS[read] ?? (kind ? `the ${KINDS[kind].plural}` : read.replace(/^declaration/, 'the'));
}

function listed(items: string[]): string {
  const shown = [...new Set(items)];
  const more = shown.length - MAX_NAMED;
  return shown.slice(0, MAX_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function readBy({ name }: PluginSummary, recordedInputs: RecordedInput[]): string[] {
  return recordedInputs.filter(({ by }) => by?.includes(`Plugin '${name}'`)).map(describeInput);
}

function whyHooksRan(
  plugin: PluginSummary,
  { reads, recordedInputs, general }: RunCauses,
  mustRunAgain?: string,
): string {
  const own = reads
    .filter(([, readers]) => readers.includes(`Plugin '${plugin.name}'`))
    .map(([read]) => describeRead(read));
  const changed = [...own, ...readBy(plugin, recordedInputs)];
  if (changed.length > 0) return `it had read ${listed(changed)}, which changed`;
  const ofLoading = recordedInputs.filter(({ by }) => by === undefined).map(describeInput);
  if (ofLoading.length > 0) return `${listed(ofLoading)} changed`;
  if (reads.length + recordedInputs.length > 0) return 'another plugin had to, and they may share state';
  return general ?? mustRunAgain ?? 'there is no record of an earlier run';
}

function describeCalls({ hook, declarations }: HookCalls): string {
  if (hook === 'collect') return 'collect';
  return `${hook} for ${listed(declarations.map(({ name }) => name))}`;
}

/** A line for each plugin. */
export function explainPlugins({ plugins, causes, mustRunAgain, declarations, hasBuiltAssets }: PluginWork): string[] {
  return plugins.map((plugin, index) => {
    const { name, hooks, keys } = plugin;
    const calls =
      declarations?.calls.filter((one) => hooks.includes(one.hook) && (one.plugin ?? index) === index) ?? [];
    const hasOnlyDeclarationHooks = hooks.length > 0 && hooks.every((hook) => /^(extend\.|each\.|collect$)/.test(hook));
    const changed = readBy(plugin, declarations?.changed ?? []);
    const parts = [
      causes && !hasOnlyDeclarationHooks && `ran, because ${whyHooksRan(plugin, causes, mustRunAgain)}`,
      calls.length > 0 && `ran ${calls.map(describeCalls).join(', ')}`,
      calls.length > 0 && changed.length > 0 && `it had read ${listed(changed)}, which changed`,
      hasBuiltAssets && (keys.includes('files') || keys.includes('pipelines')) && 'ran on the assets',
    ].filter((part) => typeof part === 'string');
    return `${name} ${parts.length > 0 ? parts.join('; ') : 'was replayed'}`;
  });
}
