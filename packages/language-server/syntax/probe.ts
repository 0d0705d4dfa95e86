import { FlatTree, ROOT, parse, type NodeKind, type ParseFailure } from '../../compiler/syntax/index.ts';

/** The tokens that bring unfinished text nearer to its end, in the order in which they are tried. */
const ENDINGS: [expected: NodeKind, written: string][] = [
  ['${', '`'],
  [')', ')'],
  [']', ']'],
  ['/>', '/>'],
  ['}', '}'],
  ['</', '</_>'],
  [':', ':'],
  ['identifier', '_'],
  ['{', '{'],
  ['string', '""'],
  ['finally', 'finally'],
  ['condition', 'condition'],
  ['load', 'load'],
  ['null', 'null'],
  ['override', 'override'],
  ['=', '='],
  ['in', 'in'],
  ['of', 'of'],
  ['=>', '=>'],
  ['>', '>'],
];

const MAX_ENDINGS = 60;
/** These bound the work on a hopeless declaration, and on a huge one. */
const MAX_PARSES = 200;
const MAX_CHARACTERS = 2_000_000;

/** Asks the parser about variants of one text. */
export class Probe {
  private parses = 0;
  private characters = 0;

  get isSpent(): boolean {
    return this.parses > MAX_PARSES || this.characters > MAX_CHARACTERS;
  }

  /** The first place where the text goes wrong. Undefined if it is whole. */
  failure(text: string): ParseFailure | undefined {
    this.parses++;
    this.characters += text.length;
    const { words, failures } = parse(text);
    return new FlatTree(words, text).hasError(ROOT) ? (failures[0] ?? { offset: 0, expected: [] }) : undefined;
  }

  /** The tokens that make a whole declaration of a good start of one. */
  endings(start: string): string[] | undefined {
    const endings: string[] = [];
    let text = start;
    for (let failure = this.failure(text); failure;) {
      const step = endings.length < MAX_ENDINGS ? this.nextEnding(text, failure.expected) : undefined;
      if (!step) return undefined;
      endings.push(step.ending);
      text += step.ending;
      failure = step.failure;
    }
    return endings;
  }

  /** The parser's tables expect more tokens than really fit, so each is tried. */
  private nextEnding(text: string, expected: NodeKind[]): { ending: string; failure?: ParseFailure } | undefined {
    for (const [token, written] of ENDINGS) {
      if (!expected.includes(token)) continue;
      // The line break ends a comment or a command.
      const ending = `\n${written}`;
      const failure = this.failure(text + ending);
      if (!failure || failure.offset >= text.length + ending.length) return { ending, failure };
    }
    return undefined;
  }
}
