import type { CommandProblem } from './types.ts';

/** A value, and where its text ends. */
export interface Read<Value = unknown> {
  value: Value;
  end: number;
  warnings?: CommandProblem[];
}

export interface Expectation {
  /** Completes "Expected …". */
  label: string;
  words?: string[];
  /** Whether nothing but those words fits. */
  isClosed?: boolean;
  description?: string;
}

const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'(?![^\s,\]}=])/y;
const ESCAPES = new Map(Object.entries({ n: '\n', t: '\t', r: '\r' }));

/** One command's text, and the furthest place at which an attempt to read it has failed. */
export class Reading {
  readonly text: string;
  furthest = -1;
  expectations: Expectation[] = [];

  constructor(text: string) {
    this.text = text;
  }

  /** Gives undefined, so that a reader can return it. */
  expect(at: number, expectation: Expectation): undefined {
    if (at > this.furthest) [this.furthest, this.expectations] = [at, []];
    if (at === this.furthest) this.expectations.push(expectation);
    return undefined;
  }

  /** The pattern must be sticky. */
  match(pattern: RegExp, at: number): string | undefined {
    pattern.lastIndex = at;
    return pattern.exec(this.text)?.[0];
  }

  afterSpaces(at: number): number {
    return at + (this.match(/\s*/y, at)?.length ?? 0);
  }

  /** A quoted string without its quotes, or a bare word. Inside brackets, a word also ends at their punctuation. */
  word(at: number, isInside: boolean): Read<string> | undefined {
    const quoted = this.match(QUOTED, at);
    if (quoted !== undefined) {
      const value = quoted
        .slice(1, -1)
        .replace(/\\(u[\da-f]{4}|.)/gi, (_, escape: string) =>
          escape.length > 1 ? String.fromCharCode(parseInt(escape.slice(1), 16)) : (ESCAPES.get(escape) ?? escape),
        );
      return { value, end: at + quoted.length };
    }
    const bare = this.match(isInside ? /[^\s,=[\]{}"]+/y : /[^\s"]\S*/y, at);
    return bare === undefined ? undefined : { value: bare, end: at + bare.length };
  }

  /** Where the bracket at this place is closed. */
  closing(at: number): number | undefined {
    let depth = 0;
    for (const { 0: token, index } of this.text.slice(at).matchAll(/"(?:[^"\\]|\\.)*"?|[[\]{}()]/g)) {
      if (token.startsWith('"')) continue;
      depth += '[{('.includes(token) ? 1 : -1;
      if (depth === 0) return at + index + 1;
    }
    return undefined;
  }

  /** Items with commas between them, in the brackets that `pair` names. `item` gives where its own text ends. */
  list(at: number, pair: string, item: (start: number) => number | undefined): number | undefined {
    const close = pair.charAt(1);
    let next = this.afterSpaces(at + 1);
    if (this.text[next] === close) return next + 1;
    for (let end = item(next); end !== undefined; end = item(next)) {
      next = this.afterSpaces(end);
      if (this.text[next] === close) return next + 1;
      if (this.text[next] !== ',')
        return this.expect(next, { label: `',' or '${close}'`, words: [',', close], isClosed: true });
      next = this.afterSpaces(next + 1);
    }
    return undefined;
  }

  /** Gives where the value after a name starts. */
  afterSign(at: number, signs = '='): number | undefined {
    const sign = this.afterSpaces(at);
    return this.text[sign] && signs.includes(this.text.charAt(sign))
      ? this.afterSpaces(sign + 1)
      : this.expect(sign, { label: "'='", words: ['='], isClosed: true });
  }
}
