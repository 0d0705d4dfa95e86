import { FlatTree, ROOT, parse, type ParseFailure, type ParseResult } from './tree.ts';

export interface Segment {
  tree: FlatTree;
  depth: number;
  failures: ParseFailure[];
}

const DECLARATION_AT_MARGIN =
  /^(?:(?:page|component|store|workflow|upload|type) +\p{L}|(?:database|design_system)\s*\{|import +["'])/gmu;

/**
 * One missing brace or quote can derail recovery for the rest of a file. So past the first failure,
 * a broken file is parsed again in pieces, cut wherever a declaration starts at the left margin.
 */
export function parseSegments(source: string, whole: ParseResult): Segment[] {
  const tree = new FlatTree(whole.words, source);
  const firstFailure = whole.failures[0]?.offset ?? 0;
  const opaque = tree.descendants(ROOT).filter((node) => ['comment', 'template'].includes(tree.kind(node)));
  const cuts = [0];
  let next = 0;
  for (const { index } of source.matchAll(DECLARATION_AT_MARGIN)) {
    while (next < opaque.length && tree.end(opaque[next] ?? ROOT) <= index) next++;
    const span = opaque[next];
    if (index > 0 && index >= firstFailure && (span === undefined || tree.start(span) > index)) cuts.push(index);
  }
  if (cuts.length === 1) return [{ tree, depth: whole.depth, failures: whole.failures }];
  return cuts.map((start, index) => {
    const { words, depth, failures } = parse(source.slice(start, cuts[index + 1]));
    return {
      tree: new FlatTree(words, source).shift(start),
      depth,
      failures: failures.map(({ offset, expected }) => ({ offset: offset + start, expected })),
    };
  });
}
