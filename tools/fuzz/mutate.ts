import { FlatTree, ROOT, parse, type SyntaxNode } from '../../packages/compiler/syntax/tree.ts';
import { readCorpus } from './corpus.ts';
import type { Random } from './random.ts';

const SCRAPS = [
  ...'{ } ( ) [ ] < > </ /> " \' ` ${ \\ / // /* */ <!-- --> , ; : . ... ?. ? = => @ # - & | é 😀'.split(' '),
  '\n',
  '\r',
  '\t',
  ' ',
  '\0',
  '\x1b',
  '\u00a0',
  '\u0301',
  '\u2028',
  '\ufeff',
  '\ud800',
  '\npage ',
];
const COMMENTS = ['/* c */', ' /* { </ > */ ', '// c\n', '\n// }\n', '<!-- c -->'];
const NAMES =
  `constructor prototype __proto__ toString valueOf hasOwnProperty length name id default class function this
  arguments eval undefined NaN await yield enum static super null Object Promise React children slot key ref props state
  event item record payload params find create log String Json Home App index if else a A _ é ǅ 名 𝒳 İ ß`.split(/\s+/);
const STRINGS = [
  '',
  ' ',
  '\\0',
  '\\n',
  '\\ud800',
  '\\u2028',
  '*/',
  '</script>',
  '${a}',
  '`',
  '\\\\',
  '../a',
  '(',
  '/:a/:a',
  '__proto__',
  'constructor',
];
const NUMBERS = ['0', '00', '08', '1e999', '1e-999', '1e21', '.5', '0xFF', '1_0', '9007199254740993', '1n', '01n'];

const EXPRESSION_FIELDS = new Set([
  'value',
  'left',
  'right',
  'condition',
  'operand',
  'object',
  'callee',
  'index',
  'list',
  'target',
]);

type Mutation = (text: string) => string;

function treeOf(text: string): FlatTree {
  return new FlatTree(parse(text).words, text);
}

function splice(text: string, start: number, end: number, inserted: string): string {
  return text.slice(0, start) + inserted + text.slice(end);
}

/** Nodes with the same role can mostly stand in for each other. */
function roleOf(tree: FlatTree, node: SyntaxNode): string {
  return EXPRESSION_FIELDS.has(tree.field(node)) && tree.kind(node) !== 'attribute_string'
    ? 'expression'
    : tree.kind(node);
}

function textsByRole(programs: string[]): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  for (const program of programs) {
    const tree = treeOf(program);
    for (const node of tree.descendants(ROOT)) {
      const role = roleOf(tree, node);
      if (!texts.get(role)?.push(tree.text(node))) texts.set(role, [tree.text(node)]);
    }
  }
  return texts;
}

/** These know no grammar, and mostly give syntax errors. */
function textMutations({ below, pick }: Random, programs: string[]): Mutation[] {
  const replacing =
    (most: number, inserted: () => string): Mutation =>
    (text) => {
      const start = below(text.length + 1);
      return splice(text, start, start + below(most), inserted());
    };
  return [
    replacing(3, () => pick(SCRAPS)),
    replacing(1, () => pick(SCRAPS).repeat(below(40))),
    replacing(2, () => String.fromCharCode(below(pick([0x80, 0x10000])))),
    replacing(40, () => ''),
    // Now and then, enough damage that the engine gives up.
    replacing(1, () => `${pick(SCRAPS)} ${pick(NAMES)}\n`.repeat(below(40) === 0 ? 2000 : 3)),
    replacing(40, () => pick(programs).slice(below(400)).slice(0, below(80))),
    (text) => text.slice(0, below(text.length + 1)),
  ];
}

/** These mostly keep the syntax whole, and so reach the checks and the generators. */
function treeMutations({ below, pick }: Random, programs: string[]): Mutation[] {
  const donors = textsByRole(programs);
  const rewriting =
    (
      kind: string | undefined,
      rewrite: (old: string, role: string, tree: FlatTree, nodes: SyntaxNode[]) => string,
    ): Mutation =>
    (text) => {
      const tree = treeOf(text);
      const nodes = tree.descendants(ROOT).filter((node) => kind === undefined || tree.kind(node) === kind);
      if (nodes.length === 0) return text;
      const node = pick(nodes);
      return splice(text, tree.start(node), tree.end(node), rewrite(tree.text(node), roleOf(tree, node), tree, nodes));
    };
  return [
    rewriting(undefined, (old, role) => pick(donors.get(role) ?? [old])),
    rewriting(
      undefined,
      (old, role, tree, nodes) => tree.text(pick(nodes.filter((node) => roleOf(tree, node) === role))) || old,
    ),
    rewriting(undefined, (old, role) => `${old}\n${pick(donors.get(role) ?? [old])}`),
    rewriting(undefined, (old) => pick(['', `${old} ${old}`, `(${old})`])),
    rewriting(undefined, (old) => (below(2) ? pick(COMMENTS) + old : old + pick(COMMENTS))),
    rewriting('string', () => `"${pick(STRINGS)}"`),
    rewriting('number', () => pick(NUMBERS)),
    rewriting('identifier', () => pick(NAMES)),
    rewriting('identifier', (_old, _role, tree, nodes) => tree.text(pick(nodes))),
    (text) => {
      const name = pick(text.match(/\b[A-Za-z]\w*/g) ?? ['a']);
      return text.replace(new RegExp(`\\b${name}\\b`, 'g'), pick(NAMES));
    },
  ];
}

/** Gives a new program at each call. `damage` is the share, in percent, of programs that may get a syntax error. */
export function mutatedPrograms(random: Random, damage: number): () => string {
  const { below, pick } = random;
  const { long, short } = readCorpus();
  const programs = [...long, ...short];
  const [ofText, ofTree] = [textMutations(random, programs), treeMutations(random, programs)];
  return () => {
    let text = pick(below(4) === 0 ? long : short);
    const mayBreak = below(100) < damage;
    for (let left = pick([1, 1, 2, 3, 6]); left > 0; left--) {
      const next = pick(below(100) < damage ? ofText : ofTree)(text);
      if (mayBreak || !treeOf(next).hasError(ROOT)) text = next;
    }
    return text;
  };
}
