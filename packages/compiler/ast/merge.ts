import { TOKEN_CATEGORIES } from './helpers.ts';
import type { DesignSystem, FileAst, Loc, TokenGroup, UnifiedAst } from './nodes.ts';
import { DECLARATION_KINDS, nodesOf } from './kinds.ts';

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

export function mergeInto(unified: UnifiedAst, file: FileAst): void {
  for (const block of file.designSystems) mergeDesignSystem(unified.designSystem, block);
  for (const kind of DECLARATION_KINDS) {
    const merged = nodesOf(unified, kind);
    for (const node of nodesOf(file, kind)) merged.push(node);
  }
}

/** A later token replaces an earlier one, so an app can restyle what its libraries bring. */
export function mergeDesignSystem(target: DesignSystem, block: DesignSystem): void {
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
