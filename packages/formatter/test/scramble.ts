import { FlatTree, ROOT, parse } from '../../compiler/syntax/tree.ts';
import { readMeaning } from '../meaning.ts';
import type { Random } from '../../../tools/fuzz/random.ts';

const SPACES = ['', ' ', '   ', '\t', '\n', '\n\n\n', '\n      '];
const SEPARATORS = [';', ',', ' ;\n', '\n,'];
const COMMENTS = [
  '/* 🎉 */',
  ' /* one */ /* two */ ',
  ' /* ends; a line */\n',
  '\n/* starts a line */ ',
  ' // to the end 👩‍👩‍👧  \n',
  '\n\n// alone\n\n',
  '\n/**\n      * stars\n */\n',
  ' /* two\n  lines */ ',
  '<!-- 🎉 -->',
];

export function parses(text: string): boolean {
  return 'tree' in readMeaning('test.locus', text);
}

/** The AST without places. */
function astOf(text: string): string | undefined {
  const reading = readMeaning('test.locus', text);
  return 'meaning' in reading ? JSON.stringify(JSON.parse(reading.meaning)[0]) : undefined;
}

/** Puts white space, separators and comments between tokens. An edit is kept if `accepts` takes the result. */
function edit(text: string, { below, pick }: Random, count: number, accepts: (text: string) => boolean): string {
  const tree = new FlatTree(parse(text).words, text);
  const edges = tree.descendants(ROOT).flatMap((node) => [tree.start(node), tree.end(node)]);
  const gaps = [...text.matchAll(/\s+/g)].map(({ index }) => index);
  const places = [0, text.length, ...edges, ...gaps];
  let result = text;
  for (const at of Array.from({ length: count }, () => pick(places)).sort((a, b) => b - a)) {
    const insertion = pick([SPACES, SPACES, SEPARATORS, COMMENTS, COMMENTS][below(5)]);
    const rest = result.slice(at);
    const edited = result.slice(0, at) + insertion + (below(2) ? rest : rest.replace(/^[\s;]+/, ''));
    if (accepts(edited)) result = edited;
  }
  return result;
}

/** Another program that parses. */
export function scramble(text: string, random: Random, count: number): string {
  return edit(text, random, count, parses);
}

/** The same program, written another way. */
export function rewrite(text: string, random: Random, count: number): string {
  const ast = astOf(text);
  return edit(text, random, count, (edited) => astOf(edited) === ast);
}
