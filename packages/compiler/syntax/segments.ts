import { TOP_LEVEL_KEYWORDS } from '../ast/index.ts';
import { tokenAfter } from './syntax-errors.ts';
import { FlatTree, parse, type ParseFailure } from './tree.ts';

/** A part of a file that was parsed by itself. Offsets are into the whole file. */
export interface Segment {
  tree: FlatTree;
  depth: number;
  failures: ParseFailure[];
}

/** An action may also stand inside a page, so one at the margin says nothing. */
const CUTTING_KEYWORDS = TOP_LEVEL_KEYWORDS.filter((kind) => kind !== 'action');

/** Strings, escapes and line comments, which hide the rest; what opens a comment or a template; a declaration at the margin. */
const LANDMARK = new RegExp(
  String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\\["']|\/\/.*|(?<![\w*])\/\*|\x60|^(?:(?:${CUTTING_KEYWORDS.join('|')}) +[\w\x80-\uffff]|(?:database|design_system)\s*\{|import +(?=["']))`,
  'gm',
);

/** The ends of the file, and where a declaration seems to start. A place that is missed only makes a segment longer. */
function findCuts(source: string): number[] {
  const cuts = [0];
  const closers = new Map([
    ['/*', '*/'],
    ['`', '`'],
  ]);
  LANDMARK.lastIndex = 0;
  for (let match = LANDMARK.exec(source); match; match = LANDMARK.exec(source)) {
    const { 0: text, index } = match;
    if (text >= 'a' && index > 0) cuts.push(index);
    const closer = text.length <= 2 ? closers.get(text) : undefined;
    if (closer === undefined) continue;
    const end = source.indexOf(closer, LANDMARK.lastIndex);
    if (end < 0) closers.delete(text);
    else LANDMARK.lastIndex = end + closer.length;
  }
  return [...cuts, source.length];
}

function parseRange(source: string, start: number, end: number): Segment {
  const { words, depth, failures } = parse(source.slice(start, end));
  return {
    tree: new FlatTree(words, source).shift(start),
    depth,
    failures: failures.map(({ offset, expected }) => ({ offset: offset + start, expected })),
  };
}

/** A segment that only lacks its end may go on past the next cut, as markup whose text looks like a declaration does. */
function parseFrom(source: string, cuts: number[], first: number): [Segment, next: number] {
  const at = (index: number): number => cuts[index] ?? source.length;
  const upTo = (index: number): Segment => parseRange(source, at(first), at(index));
  let next = first + 1;
  let segment = upTo(next);
  while (next < cuts.length - 1 && segment.failures[0]) {
    if (tokenAfter(source, segment.failures[0].offset, at(next)).start < at(next)) break;
    // Doubling keeps the work linear.
    const further = Math.min(2 * next - first, cuts.length - 1);
    const longer = upTo(further);
    const goodUntil = longer.failures[0]?.offset ?? at(further);
    if (goodUntil <= at(next)) break;
    while (at(next) < goodUntil) next++;
    segment = next === further ? longer : upTo(next);
  }
  return [segment, next];
}

/**
 * One missing brace or quote can derail recovery for the rest of a file, so a broken file is parsed in segments.
 * `known` gives what stands for a range that is known to have no error, which is then not parsed.
 */
export function parseSegments<Known = never>(
  source: string,
  known?: (start: number, end: number) => Known | undefined,
): (Segment | Known)[] {
  const cuts = findCuts(source);
  const segments: (Segment | Known)[] = [];
  for (let first = 0; first < cuts.length - 1;) {
    const given = known?.(cuts[first] ?? 0, cuts[first + 1] ?? 0);
    const [segment, next] = given === undefined ? parseFrom(source, cuts, first) : [given, first + 1];
    segments.push(segment);
    first = next;
  }
  return segments;
}
