// A declaration, a selector and the inside of a rule reach the output as written, so only what parts them is changed.
import { splitCss } from '../../compiler/check/index.ts';
import { BLANK_LINE, HARD_LINE, indent, type Doc } from '../layout/doc.ts';
import { hasBlankLine, inside, type Part } from '../tree/part.ts';

const COMMENT = /\/\*[^]*?\*\//g;
const COMMENT_OR_STRING = /\/\*[^]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;

/** With a stray quote or escape, or a bracket in a URL, where an item ends depends on the lines around it. */
function isPlain(css: string): boolean {
  return !/["'\\]|url\([^)]{0,2000}[{}]/i.test(css.replace(COMMENT_OR_STRING, ''));
}

function printItems(css: string): Doc[] {
  const docs: Doc[] = [];
  let from = 0;
  const add = (start: number, end: number, text: string, isComment: boolean): void => {
    const gap = css.slice(from, start);
    if (isComment && docs.length > 0 && !gap.includes('\n')) docs.push(' ', text);
    else docs.push(docs.length > 0 && hasBlankLine(gap) ? BLANK_LINE : HARD_LINE, text);
    from = end;
  };
  const addComments = (end: number): void => {
    const start = from;
    for (const { 0: text, index } of css.slice(start, end).matchAll(COMMENT))
      add(start + index, start + index + text.length, text, true);
  };
  for (const { head, block, offset } of splitCss(css)) {
    addComments(offset);
    const headEnd = offset + head.length;
    if (block === undefined) add(offset, headEnd, `${head};`, false);
    else add(offset, css.indexOf('{', headEnd) + block.length + 2, `${head} {${block}}`.trimStart(), false);
  }
  addComments(css.length);
  return docs;
}

export function printStyles(braces: Part): Doc {
  const css = inside(braces)[0]?.text;
  if (css === undefined) return '{}';
  const items = isPlain(css) ? printItems(css) : [];
  return ['{', indent(items.length > 0 ? items : [HARD_LINE, css]), HARD_LINE, '}'];
}
