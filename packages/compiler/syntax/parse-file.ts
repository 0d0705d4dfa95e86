import { emptyFile, startOf, type FileAst, type Section } from '../ast/index.ts';
import { LineIndex } from '../base/index.ts';
import { Reporter } from '../diagnostics/index.ts';
import { MAX_SOURCE_SIZE, reportTooDeep, reportTooLarge } from './limits.ts';
import { lowerDeclarations, lowerSection } from './lower/declarations.ts';
import { Lowering } from './lower/lowering.ts';
import { parseSegments, type Segment } from './segments.ts';
import { reportSyntaxErrors } from './syntax-errors.ts';
import { FlatTree, MAX_DEPTH, ROOT, parse } from './tree.ts';

export interface ParsedFile {
  /** Of a broken file, the declarations that are whole. */
  ast: FileAst;
  /** False if it has a syntax error. */
  isWhole: boolean;
  /** The text of each declaration, by its node. */
  texts: ReadonlyMap<unknown, string>;
}

/** `words` are the tree of a file without syntax errors, for the cache. */
type ParsedWithTree = ParsedFile & { words: Uint32Array | undefined };

export function parseFile(file: string, source: string, reporter: Reporter, cachedWords?: Uint32Array): ParsedWithTree {
  // For text that comes from an editor or a plugin. A file is refused before it is read.
  if (source.length > MAX_SOURCE_SIZE) {
    reportTooLarge(reporter, file);
    return { ast: emptyFile(file), isWhole: false, texts: new Map(), words: undefined };
  }
  const whole = cachedWords ? { words: cachedWords, depth: 0, failures: [] } : parse(source);
  const wholeTree = new FlatTree(whole.words, source);
  const broken = wholeTree.hasError(ROOT);
  const parts = broken ? parseSegments(source) : [];
  const segments = parts.some(({ tree }) => tree.hasError(ROOT)) ? parts : [{ ...whole, tree: wholeTree }];
  const lines = new LineIndex(source);
  const ast = emptyFile(file);
  const texts = new Map<unknown, string>();
  for (const segment of segments) {
    const cx = new Lowering(segment.tree, file, lines, reporter);
    cx.texts = texts;
    lowerSegment(cx, segment, ast);
  }
  const isWhole = !broken && whole.depth <= MAX_DEPTH;
  return { ast, isWhole, texts, words: isWhole ? whole.words : undefined };
}

/** New nodes for one section of a file whose problems have been reported. Without `words`, it is parsed whole. */
export function parseSection<Name extends Section>(
  { path, text, words }: { path: string; text: string; words: Uint32Array | undefined },
  section: Name,
): FileAst[Name] {
  const reporter = new Reporter(startOf(path));
  if (!words) return parseFile(path, text, reporter).ast[section];
  return lowerSection(new Lowering(new FlatTree(words, text), path, new LineIndex(text), reporter), section);
}

export function lowerSegment(cx: Lowering, { tree, depth, failures }: Segment, ast: FileAst): void {
  if (tree.hasError(ROOT)) reportSyntaxErrors(cx, failures);
  if (depth <= MAX_DEPTH) lowerDeclarations(cx, ast);
  else refuseDepth(cx);
}

function refuseDepth(cx: Lowering): void {
  const { tree } = cx;
  const ends: number[] = [];
  const deepest = tree.descendants(ROOT).find((node) => {
    while ((ends.at(-1) ?? Infinity) <= tree.start(node)) ends.pop();
    return ends.push(tree.end(node)) >= MAX_DEPTH;
  });
  reportTooDeep(cx.reporter, cx.loc(deepest ?? ROOT));
  cx.skip(ROOT);
}
