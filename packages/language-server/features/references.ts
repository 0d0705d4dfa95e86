import { join } from 'node:path';
import { DocumentHighlightKind, Range, type DocumentHighlight, type Location } from 'vscode-languageserver';
import { PROJECT_FILE, compareText } from '../../compiler/base/index.ts';
import type { ProjectView, Viewed } from '../symbols/project-view.ts';
import type { LocusSymbol, Occurrence } from '../symbols/symbol.ts';
import { contentOf, nodeAround } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';
import { importedFolder } from '../workspace/read-project.ts';
import type { Workspace } from '../workspace/workspace.ts';

export interface Use {
  source: Source;
  occurrence: Occurrence;
}

/** Each place once, although a library's file is in many projects. */
export function usesOf(views: ProjectView[], name: string, matches: (symbol: LocusSymbol) => boolean): Use[] {
  const uses = new Map<string, Use>();
  for (const view of views)
    for (const source of view.mentioning(name))
      for (const occurrence of view.namesIn(source).occurrences)
        if (matches(occurrence.symbol)) uses.set(`${source.path} ${occurrence.start}`, { source, occurrence });
  return [...uses.values()];
}

export function viewsSeeing({ loc, isLocal }: LocusSymbol, view: ProjectView, workspace: Workspace): ProjectView[] {
  return loc && !isLocal ? workspace.viewsHolding([loc.file], view) : [view];
}

function locationOf({ source, occurrence }: Use, { documents }: Workspace): Location {
  return { uri: documents.uriOf(source.path), range: source.rangeOf(occurrence) };
}

function importedProject({ view, source }: Viewed, offset: number, workspace: Workspace): Location[] {
  const node = nodeAround(source.root, { start: offset, end: offset });
  if (node.field !== 'source' || view.isLoose) return [];
  const folder = importedFolder(source.slice(contentOf(node)), source.path, view.root, workspace.indexFor(view.root));
  return folder
    ? [{ uri: workspace.documents.uriOf(join(folder, PROJECT_FILE)), range: Range.create(0, 0, 0, 0) }]
    : [];
}

export function definition(viewed: Viewed, offset: number, workspace: Workspace): Location[] {
  const { view } = viewed;
  const symbol = view.occurrenceAt(viewed.source, offset)?.symbol;
  if (!symbol) return importedProject(viewed, offset, workspace);
  const source = symbol.loc && view.sources.get(symbol.loc.file);
  if (!symbol.loc || !source) return [];
  const declarations = view
    .namesIn(source)
    .occurrences.filter((occurrence) => occurrence.isDeclaration && occurrence.symbol.key === symbol.key);
  // An implied name leads to what implies it.
  const spans = declarations.length > 0 ? declarations : [source.spanOf(symbol.loc)];
  return spans.map((span) => ({ uri: workspace.documents.uriOf(source.path), range: source.rangeOf(span) }));
}

/** Those of a relation include those of the field that holds its key. */
export function references(
  { view, source }: Viewed,
  offset: number,
  withDeclaration: boolean,
  workspace: Workspace,
): Location[] {
  const symbol = view.occurrenceAt(source, offset)?.symbol;
  if (!symbol) return [];
  const matches = ({ key, follows }: LocusSymbol): boolean => key === symbol.key || follows?.key === symbol.key;
  return usesOf(viewsSeeing(symbol, view, workspace), symbol.name, matches)
    .filter(({ occurrence }) => withDeclaration || !occurrence.isDeclaration)
    .sort((a, b) => compareText(a.source.path, b.source.path) || a.occurrence.start - b.occurrence.start)
    .map((use) => locationOf(use, workspace));
}

export function highlights({ view, source }: Viewed, offset: number): DocumentHighlight[] {
  const key = view.occurrenceAt(source, offset)?.symbol.key;
  return view
    .namesIn(source)
    .occurrences.filter(({ symbol }) => symbol.key === key)
    .map((occurrence) => ({ range: source.rangeOf(occurrence), kind: DocumentHighlightKind.Text }));
}
