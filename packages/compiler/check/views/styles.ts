import type { Component } from '../../ast/index.ts';
import { LineIndex } from '../../base/index.ts';
import type { Reporter } from '../../diagnostics/index.ts';
import { MAX_DEPTH, reportTooDeep } from '../../syntax/index.ts';

/** One declaration, statement or rule, without the comments before it. */
interface CssItem {
  /** A declaration, or what stands before a rule's brace. */
  head: string;
  /** The text inside a rule's braces. */
  block?: string;
  offset: number;
}

/** Comments, strings, escapes and unquoted URLs, in which punctuation means nothing; then the punctuation. */
const CSS_TOKEN = /\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|\\[^]|url\((?:(?!url\()[^"')])*\)|[{};]/gi;
const LEADING_TRIVIA = /^(?:\s|\/\*[^]*?\*\/)*/;

/** Splits CSS at its top level, which is all that the compiler needs to know of it. */
export function splitCss(css: string): CssItem[] {
  const items: CssItem[] = [];
  let [from, open, depth] = [0, 0, 0];
  const add = (headEnd: number, block: string | undefined, next: number): void => {
    const text = css.slice(from, headEnd);
    const head = text.replace(LEADING_TRIVIA, '');
    if (head !== '' || block !== undefined)
      items.push({ head: head.trimEnd(), block, offset: from + text.length - head.length });
    from = next;
  };
  for (const { 0: token, index } of css.matchAll(CSS_TOKEN)) {
    if (token === '{' && depth++ === 0) open = index;
    else if (token === '}' && --depth === 0) add(open, css.slice(open + 1, index), index + 1);
    else if (token === ';' && depth === 0) add(index, undefined, index + 1);
  }
  add(css.length, undefined, css.length);
  return items;
}

function problemOf({ head, block }: CssItem): string | undefined {
  if (head.startsWith('//')) return 'CSS has no // comments. Write /* … */.';
  if (block !== undefined) return head === '' ? 'This rule has no selector. Add one, or remove its braces.' : undefined;
  if (head.startsWith('@')) return "A statement such as @import cannot stand in a component's styles. Remove it.";
  if (!/^[-\p{L}][-\p{L}\d_]*\s*:/u.test(head))
    return "Expected a declaration such as 'color: red;', or a rule with braces.";
  return /\n[^\S\n]*[a-z-]+\s*:\s/.test(head) ? "This declaration runs into the next one. End it with ';'." : undefined;
}

/** The grammar takes CSS as one token, but the generator goes into its rules. */
function isTooDeep(css: string): boolean {
  let depth = 0;
  for (const [token] of css.matchAll(CSS_TOKEN)) {
    if (token === '}') depth--;
    else if (token === '{' && ++depth > MAX_DEPTH) return true;
  }
  return false;
}

export function checkStyles({ styleOverrides }: Component, reporter: Reporter): void {
  for (const { css, loc } of styleOverrides) {
    if (isTooDeep(css)) reportTooDeep(reporter, loc);
    let lines: LineIndex | undefined;
    for (const item of splitCss(css)) {
      const problem = problemOf(item);
      if (!problem) continue;
      lines ??= new LineIndex(css);
      const { line, column, length } = lines.loc(loc.file, item.offset, item.offset + item.head.length);
      reporter.report(
        'invalid-style',
        { file: loc.file, line: loc.line + line - 1, column: line > 1 ? column : loc.column + column - 1, length },
        problem,
      );
    }
  }
}
