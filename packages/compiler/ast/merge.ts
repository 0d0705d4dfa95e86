import { TOKEN_CATEGORIES } from './helpers.ts';
import type { DesignSystem, FileAst, Loc, TokenGroup, UnifiedAst } from './index.ts';

/** Joins the files. Duplicates stay in: the checks find them, together with those that plugins add later. */
export function merge(files: FileAst[], projectLoc: Loc): UnifiedAst {
  const unified: UnifiedAst = {
    database: { entities: [] },
    designSystem: { type: 'design_system', locs: {}, loc: projectLoc },
    typeAliases: [],
    pages: [],
    components: [],
    stores: [],
    actions: [],
    workflows: [],
    uploads: [],
  };
  for (const file of files) mergeInto(unified, file);
  return unified;
}

function append<Item>(target: Item[], items: Item[]): void {
  for (const item of items) target.push(item);
}

export function mergeInto(unified: UnifiedAst, file: FileAst): void {
  for (const block of file.databases) append(unified.database.entities, block.entities);
  for (const block of file.designSystems) mergeDesignSystem(unified.designSystem, block);
  append(unified.typeAliases, file.typeAliases);
  append(unified.pages, file.pages);
  append(unified.components, file.components);
  append(unified.stores, file.stores);
  append(unified.actions, file.actions);
  append(unified.workflows, file.workflows);
  append(unified.uploads, file.uploads);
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
