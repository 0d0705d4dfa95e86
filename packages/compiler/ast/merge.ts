import type { Reporter } from '../diagnostics/reporter.ts';
import { TOKEN_CATEGORIES } from './helpers.ts';
import type { DesignSystem, FileAst, TokenGroup, UnifiedAst } from './index.ts';

/** Joins the files. Duplicates stay in: the checks find them, together with those that plugins add later. */
export function merge(files: FileAst[], reporter: Reporter): UnifiedAst {
  const designSystem: DesignSystem = { type: 'design_system', locs: {}, loc: reporter.projectLoc };
  for (const file of files) {
    for (const block of file.designSystems) mergeDesignSystem(designSystem, block);
  }
  return {
    database: { entities: files.flatMap((file) => file.databases.flatMap((block) => block.entities)) },
    designSystem,
    typeAliases: files.flatMap((file) => file.typeAliases),
    pages: files.flatMap((file) => file.pages),
    components: files.flatMap((file) => file.components),
    stores: files.flatMap((file) => file.stores),
    actions: files.flatMap((file) => file.actions),
    workflows: files.flatMap((file) => file.workflows),
    uploads: files.flatMap((file) => file.uploads),
  };
}

/** A later token replaces an earlier one, so an app can restyle what its libraries bring. */
function mergeDesignSystem(target: DesignSystem, block: DesignSystem): void {
  for (const category of TOKEN_CATEGORIES) {
    const group = block[category];
    if (group) mergeTokens((target[category] ??= {}), group);
  }
  Object.assign(target.locs, block.locs);
}

export function mergeTokens(target: TokenGroup, source: TokenGroup): void {
  for (const [name, value] of Object.entries(source)) {
    if (typeof value !== 'object') {
      target[name] = value;
      continue;
    }
    const existing = target[name];
    mergeTokens((target[name] = typeof existing === 'object' ? existing : {}), value);
  }
}
