// Members, subscripts and calls, one after another.
import { SOFT_LINE, group, hug, indent, type Doc } from '../layout/doc.ts';
import { partAt, type Part } from '../tree/part.ts';
import { printTrailing } from './comments.ts';
import { hugsLastArgument } from './lists.ts';
import { printGlued } from './phrases.ts';
import { print } from './print.ts';

const LINKS = new Set(['call', 'member', 'subscript']);

/** A name such as `Object` or `xs` says too little to have a line of its own. */
function keepsFirstCall({ kind, text }: Part): boolean {
  return kind === 'identifier' && (text.length <= 2 || /^\p{Lu}/u.test(text));
}

/** The indexes of the links that start a line when the chain is broken. */
function lineStarts(root: Part, links: Part[]): Set<number> {
  const starts = new Set<number>();
  let called = false;
  for (const [index, { kind }] of links.entries()) {
    called ||= kind === 'call';
    if (kind !== 'member') continue;
    const isFirstCall = links[index + 1]?.kind === 'call' && !(index === 0 && keepsFirstCall(root));
    if (called ? links[index - 1]?.kind !== 'member' : isFirstCall) starts.add(index);
  }
  return starts;
}

export function printChain(chain: Part): Doc {
  const links: Part[] = [];
  let root = chain;
  for (; LINKS.has(root.kind); root = partAt(root, 0)) links.push(root);
  links.reverse();
  const start = print(root);
  const docs = links.map((link) => [printGlued(link.parts.slice(1)), link === chain ? '' : printTrailing(link)]);
  const calls = links.filter(({ kind }) => kind === 'call').length;
  const starts = lineStarts(root, links);
  const [firstBreak] = starts;
  if (calls < 2 || firstBreak === undefined) return [start, docs];

  const lines = docs.map((doc, index) => (starts.has(index) ? [SOFT_LINE, doc] : doc));
  const oneToALine = group([start, lines.slice(0, firstBreak), indent(lines.slice(firstBreak))]);
  if (calls > 2 || chain.kind !== 'call' || !hugsLastArgument(partAt(chain, -1))) return oneToALine;
  return hug([start, docs.slice(0, -1)], docs.slice(-1), oneToALine);
}
