import { nearest } from '../diagnostics/index.ts';
import { describeExpected, expectedKeywords } from './expected.ts';
import type { Lowering } from './lower/lowering.ts';
import { reportMismatchedTag } from './lower/markup.ts';
import { adviceForSlip } from './slips.ts';
import { ROOT, type NodeKind, type ParseFailure, type SyntaxNode } from './tree.ts';
import { TOP_LEVEL_KEYWORDS } from '../ast/index.ts';

/** At the margin, each of these is sure to start a new declaration. */
const BLOCK_KEYWORDS = [
  ...TOP_LEVEL_KEYWORDS.filter((kind) => kind !== 'action' && kind !== 'type'),
  'database',
  'design_system',
];

interface Found {
  start: number;
  /** Empty at the end of the file. */
  text: string;
}

const TRIVIA = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;
const TOKEN = /[\p{L}\p{M}\p{Nd}_]+|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\*|<\/|[^]/uy;

/** Where a keyword belongs, for when it stands elsewhere. */
const HOMES = new Map([
  ['entity', "An entity goes inside 'database { }'."],
  ['param', 'Only a component has parameters.'],
  ['style_override', 'Only a component has styles.'],
  ['ui', "'ui' goes inside a page or a component."],
  ['state', "'state' goes inside a page, a component, a store or a workflow."],
]);

/** A comment has to close before `end`, or each broken segment would search the rest of the file. */
export function tokenAfter(source: string, offset: number, end: number): Found {
  TRIVIA.lastIndex = offset;
  const start = (TOKEN.lastIndex = offset + (TRIVIA.exec(source.slice(0, end))?.[0].length ?? 0));
  return { start, text: TOKEN.exec(source)?.[0] ?? '' };
}

function describeFound(text: string): string {
  if (text === '') return 'the end of the file';
  if (/^["']./.test(text)) return `the string ${text.length > 30 ? `${text.slice(0, 30)}…` : text}`;
  const codePoint = (text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return /^\p{C}/u.test(text) ? `the invisible character U+${codePoint}` : `'${text}'`;
}

function advice({ text }: Found, expected: NodeKind[], atMargin: boolean): string {
  if (/^[“”‘’]$/.test(text)) return 'Use straight quotes.';
  if (text === '<' && expected.includes('end')) return "Markup goes inside 'ui { }'.";
  if (text === '<' && expected.includes('number')) return 'Markup is no expression. Use <if> or for:each.';
  if (text === '}' && expected.includes('end')) return 'Remove it, or add the brace that it should close.';
  if (expected.includes('}') && !expected.includes('end') && (text === '' || atMargin))
    return "A block above is missing its '}'.";
  return HOMES.get(text) ?? '';
}

function reportFailure(cx: Lowering, found: Found, { offset, expected }: ParseFailure): void {
  const { start, text } = found;
  const loc = text ? cx.span(start, start + text.length) : cx.span(offset, offset + 1);
  // In code, the parser has taken the slash for a division or a regular expression.
  const opener = text === '*' ? start - 1 : start;
  if (cx.tree.source.startsWith('/*', opener))
    return cx.reporter.report('syntax', cx.span(opener, opener + 2), "This comment is never closed. End it with '*/'.");
  if (text === '"' || text === "'") {
    return cx.reporter.report('syntax', loc, `This string is never closed. End it with ${text} on the same line.`);
  }
  const problem = `Expected ${describeExpected(expected)}, but found ${describeFound(text)}.`;
  const forSlip = adviceForSlip(cx.tree.source, start, text, expected);
  if (forSlip) return cx.reporter.report('syntax', loc, `${problem} ${forSlip}`);
  const suggestion = nearest(text, expectedKeywords(expected));
  if (suggestion && !HOMES.has(text)) {
    return cx.reporter.add({ rule: 'syntax', loc, suggestion, message: `${problem} Did you mean '${suggestion}'?` });
  }
  const atMargin = loc.column === 1 && BLOCK_KEYWORDS.includes(text);
  cx.reporter.report('syntax', loc, `${problem} ${advice(found, expected, atMargin)}`.trim());
}

/** The parser notices an open element only where the markup ends, so the element has to be looked for. */
function reportOpenElement(cx: Lowering, nodes: SyntaxNode[], offset: number): boolean {
  const { tree } = cx;
  const before = nodes.filter((node) => tree.start(node) < offset);
  const elements = before.filter((node) => tree.kind(node) === 'element').sort((a, b) => tree.end(a) - tree.end(b));
  if (elements.some((element) => reportMismatchedTag(cx, element))) return true;
  const loose = before.filter((node) => tree.kind(node) === 'ERROR').flatMap((node) => tree.children(node));
  const tag = loose.findLast((node) => tree.start(node) < offset && tree.source[tree.start(node) - 1] === '<');
  if (tag === undefined) return false;
  const name = tree.kind(tag) === 'each' ? 'for:each' : tree.text(tag);
  cx.reporter.report('mismatched-tag', cx.loc(tag), `<${name}> is never closed. Add </${name}>, or write <${name} />.`);
  return true;
}

/** Whether parsing got back on track after a failure: the damage is one line inside a whole declaration. */
function recovered(cx: Lowering, damage: SyntaxNode[], { offset }: ParseFailure, found: Found): boolean {
  const { tree } = cx;
  const around = damage.filter((node) => tree.start(node) <= found.start && offset <= tree.end(node));
  return around.every((node) => !/[\n{}]/.test(tree.text(node)));
}

const MAX_ERRORS_PER_SEGMENT = 50;

/** Reports each failure that is not merely a consequence of an earlier one. */
export function reportSyntaxErrors(cx: Lowering, failures: ParseFailure[]): void {
  const { tree } = cx;
  const nodes = [ROOT, ...tree.descendants(ROOT)];
  const damage = nodes.filter((node) => tree.kind(node) === 'ERROR');
  let lastLine = 0;
  for (const failure of failures.slice(0, MAX_ERRORS_PER_SEGMENT)) {
    const found = tokenAfter(tree.source, failure.offset, tree.end(ROOT));
    const { line } = cx.span(found.start, found.start);
    // Recovery invents and skips braces, which unbalances the end of the declaration.
    const unbalanced = found.start >= tree.end(ROOT) || failure.expected.includes('end');
    if (lastLine > 0 && (unbalanced || line === lastLine)) continue;
    lastLine = line;
    const leftOpen = failure.expected.includes('</') && (found.text === '}' || found.text === '');
    if (!leftOpen || !reportOpenElement(cx, nodes, failure.offset)) reportFailure(cx, found, failure);
    if (!recovered(cx, damage, failure, found)) return;
  }
  if (lastLine === 0) cx.reporter.report('syntax', cx.loc(damage[0] ?? ROOT), 'This is not valid Locus.');
}
