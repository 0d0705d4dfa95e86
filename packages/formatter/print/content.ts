// The children of an element or of `ui`. A line break that was written stays.
import { BLANK_LINE, HARD_LINE, LINE, SOFT_LINE, group, indent, type Doc, type Line } from '../layout/doc.ts';
import { hasBlankLine, inside, partAt, type Part } from '../tree/part.ts';
import { gapsAround, isComment, wordsOf, type Gap } from './gaps.ts';
import { print } from './print.ts';

/** What stays together, and the line before it. */
interface Run {
  line: Line | undefined;
  docs: Doc[];
}

function lineFor({ source, flat, breakable }: Gap, atEdge: boolean): Line | undefined {
  if (source.includes('\n')) return hasBlankLine(source) && !atEdge ? BLANK_LINE : HARD_LINE;
  if (!breakable) return undefined;
  return flat === '' ? SOFT_LINE : LINE;
}

function splitIntoRuns(children: Part[], gaps: Gap[]): Run[] {
  const runs: Run[] = [];
  const add = (gap: Gap | undefined, doc: Doc): void => {
    const [line, last] = [gap && lineFor(gap, runs.length === 0), runs.at(-1)];
    const docs = [line ? '' : (gap?.flat ?? ''), doc];
    if (line || !last) runs.push({ line, docs });
    else last.docs.push(docs);
  };
  for (const [index, child] of children.entries()) {
    if (child.kind !== 'text') add(gaps[index], print(child));
    else for (const { gap, word } of wordsOf(child.text)) add(gap ?? gaps[index], word);
  }
  return runs;
}

function isElement({ kind }: Part): boolean {
  return kind === 'element';
}

/** Elements without text between them are structure, unless there is one with no other inside it. */
function isStructure(children: Part[]): boolean {
  const shown = children.filter((child) => !isComment(child));
  if (shown.some(({ kind }) => kind === 'text') || !shown.some(isElement)) return false;
  return shown.length > 1 || shown.some(({ parts }) => parts.some(isElement));
}

export function printContent(container: Part, children: Part[], end: Part, [opening, closing]: [Doc, Doc]): Doc {
  if (children.length === 0) return [opening, closing];
  const gaps = gapsAround(container, children, end);
  const runs = splitIntoRuns(children, gaps);
  const isProse = children.some(({ kind }) => kind === 'text');
  // In prose each run decides for itself, which fills the lines.
  const content = runs.map(({ line, docs }, index): Doc => {
    if (!line) return docs;
    return isProse && index > 0 && line.flat !== undefined ? group([line, docs]) : [line, docs];
  });
  const last = gaps.at(-1);
  const beforeEnd = last && (lineFor(last, true) ?? last.flat);
  const isUi = container.kind !== 'element';
  return group(
    [opening, runs.some(({ line }) => line) ? indent(content) : content, beforeEnd ?? '', closing],
    isUi || isStructure(children),
  );
}

export function printUi(braces: Part): Doc {
  const children = inside(braces);
  return printContent(braces, children, partAt(braces, -1), [['{', children.length > 0 ? ' ' : ''], '}']);
}
