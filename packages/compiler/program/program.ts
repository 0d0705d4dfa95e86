import {
  DECLARATION_KINDS,
  forEachKind,
  merge,
  mergeDesignSystem,
  nodesOf,
  type DeclarationKind,
  type DesignSystem,
  type Loc,
  type UnifiedAst,
} from '../ast/index.ts';
import type { Fingerprint } from '../engine/index.ts';
import { Declaration } from './declaration.ts';
import { headingOf } from './heading.ts';
import type { SourceFile } from './outline.ts';

export type DeclarationLists = { readonly [Kind in DeclarationKind]: readonly Declaration<Kind>[] };

/** The declarations of a project and of its libraries, in order. Duplicates are among them, for the checks to find. */
export interface Program {
  declarations: DeclarationLists;
  designSystem: DesignSystem;
}

/** Makes each kind's list. `make` must give declarations of the kind that it is asked for. */
export function listsOf(make: (kind: DeclarationKind) => readonly Declaration[]): DeclarationLists {
  return forEachKind(make) as DeclarationLists;
}

export function mergeSources(files: readonly SourceFile[], projectLoc: Loc): Program {
  const lists = forEachKind((): Declaration[] => []);
  const { designSystem } = merge([], projectLoc);
  for (const { declarations, outline } of files) {
    for (const declaration of declarations) lists[declaration.kind].push(declaration);
    for (const block of outline.designSystems) mergeDesignSystem(designSystem, block);
  }
  return { declarations: listsOf((kind) => lists[kind]), designSystem };
}

/** For a program that is checked once, with a graph of its own: the keys only tell its declarations apart. */
export function programOf(ast: UnifiedAst): Program {
  const declarations = listsOf((kind) =>
    nodesOf(ast, kind).map(
      (node, index) => new Declaration(kind, headingOf(kind, node, `${kind} ${index}` as Fingerprint), () => node),
    ),
  );
  return { declarations, designSystem: ast.designSystem };
}

/** Makes every node, so it is for an editor and not for a build. */
export function astOf({ declarations, designSystem }: Program): UnifiedAst {
  const ast = { ...merge([], designSystem.loc), designSystem };
  for (const kind of DECLARATION_KINDS) {
    const nodes = nodesOf(ast, kind);
    for (const { node } of declarations[kind]) nodes.push(node);
  }
  return ast;
}
