import type { DeclarationKind, DesignSystem } from '../ast/index.ts';
import type { Memo } from '../engine/index.ts';
import { unpack, type Declaration, type PackedDeclaration } from './declaration.ts';
import { listsOf, type Program } from './program.ts';

export interface ListPatch {
  /** Whether the entries follow the list that is there, and do not replace it. */
  isAppended: boolean;
  /** A number is the position of a declaration that is unchanged. */
  entries: (number | PackedDeclaration)[];
}

/** What plugins have done to a program. What they have not touched is not in it, and so is not checked or generated again. */
export interface ProgramPatch {
  lists: Partial<Record<DeclarationKind, ListPatch>>;
  /** As JSON. */
  designSystem?: string;
}

export function applyPatch(program: Program, patch: ProgramPatch, memo: Memo): Program {
  const declarations = listsOf((kind) => {
    const before: readonly Declaration[] = program.declarations[kind];
    const { isAppended = true, entries = [] } = patch.lists[kind] ?? {};
    const listed = entries.map((entry) =>
      typeof entry === 'number'
        ? (before[entry] as Declaration)
        : memo.each('unpacked', entry, [], () => unpack(kind, entry)),
    );
    return isAppended ? before.concat(listed) : listed;
  });
  const designSystem = patch.designSystem ? (JSON.parse(patch.designSystem) as DesignSystem) : program.designSystem;
  return { declarations, designSystem };
}
