import { MarkupKind, type Hover, type MarkupContent } from 'vscode-languageserver';
import type { ProjectView, Viewed } from '../symbols/project-view.ts';
import type { LocusSymbol } from '../symbols/symbol.ts';
import type { Node } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';

/** The members that are short enough to show as they are written, with their annotations and defaults. */
const SHOWN_AS_WRITTEN = new Set(['field', 'relation', 'variable', 'param', 'parameter']);
const MAX_WRITTEN = 200;

function declarationOf({ loc, name }: LocusSymbol, view: ProjectView): { source: Source; node: Node } | undefined {
  const source = loc && view.sources.get(loc.file);
  const word = loc && source?.nodeAt(loc);
  return source && word?.parent && source.slice(word).normalize() === name ? { source, node: word.parent } : undefined;
}

/** The comments directly above a declaration, each on lines of its own. */
function commentAbove({ text }: Source, { start }: Node): string {
  const lines = text.slice(0, start).split('\n');
  if (lines.pop()?.trim()) return '';
  const isBlock = lines.at(-1)?.trimEnd().endsWith('*/') === true;
  const first = isBlock
    ? lines.findLastIndex((line) => line.includes('/*'))
    : lines.findLastIndex((line) => !line.trimStart().startsWith('//')) + 1;
  const comment = lines.slice(first).map((line) => line.trim());
  if (isBlock && !comment[0]?.startsWith('/*')) return '';
  return comment
    .map((line) => line.replace(/\s*\*\/$/, '').replace(/^(\/\/+|\/?\*+) ?/, ''))
    .join('\n')
    .trim();
}

export function describe(symbol: LocusSymbol, view: ProjectView): MarkupContent {
  const declared = declarationOf(symbol, view);
  const written = declared && SHOWN_AS_WRITTEN.has(declared.node.kind) && declared.source.slice(declared.node);
  const code = written && written.length <= MAX_WRITTEN && !symbol.isLocal ? written : symbol.signature;
  const parts = [`\`\`\`locus\n${code}\n\`\`\``, declared && commentAbove(declared.source, declared.node), symbol.note];
  return { kind: MarkupKind.Markdown, value: parts.filter(Boolean).join('\n\n') };
}

export function hover({ view, source }: Viewed, offset: number): Hover | null {
  const occurrence = view.occurrenceAt(source, offset);
  return occurrence ? { contents: describe(occurrence.symbol, view), range: source.rangeOf(occurrence) } : null;
}
