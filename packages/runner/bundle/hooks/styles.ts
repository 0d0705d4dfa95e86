import type { CssNode, EnterOrLeaveFn, WalkOptions } from 'css-tree';
import { isRecord, library } from '../../../compiler/base/index.ts';
import { readMap, type SourceMap } from './module.ts';

export function parseStyle(source: string, content: string): CssNode {
  return library('css-tree').parse(content, { positions: true, filename: source });
}

export function describeStyle(ast: CssNode): { urlNodes: CssNode[] } {
  return { urlNodes: library('css-tree').findAll(ast, ({ type }) => type === 'Url') };
}

export function walkStyle(ast: CssNode, visitor: unknown): void {
  library('css-tree').walk(ast, visitor as EnterOrLeaveFn | WalkOptions);
}

export function printStyle(ast: CssNode, source: string, content: string): { content: string; map: SourceMap | null } {
  // Its types leave out what it gives with a map.
  const printed: unknown = library('css-tree').generate(ast, { sourceMap: true });
  const { css, map } = isRecord(printed) ? printed : {};
  const read = readMap(String(map));
  return { content: String(css), map: read && { ...read, sources: [source], sourcesContent: [content] } };
}
