import type { Span } from './nodes.ts';
import { Probe } from './probe.ts';

// Makes a broken declaration parse, by closing what is open and blanking what fits nowhere.

/** Replaces the text from `cut` to `resume` with spaces, and puts `inserted` in front of them. */
interface Patch {
  cut: number;
  resume: number;
  inserted: string;
}

const NEXT_TOKEN = /^(?:\s|\/\/.*)*([\p{L}\p{M}\p{Nd}_]+|[^]|$)/u;
const MAX_PATCHES = 12;

export class Mended {
  text: string;
  /** What was blanked, in the original. */
  readonly dropped: Span[] = [];
  private readonly patches: Patch[] = [];

  constructor(text: string) {
    this.text = text;
  }

  apply(patch: Patch): void {
    if (patch.resume > patch.cut)
      this.dropped.push({ start: this.toOriginal(patch.cut), end: this.toOriginal(patch.resume) });
    this.text = patched(this.text, patch);
    this.patches.push(patch);
  }

  /** What was inserted has no extent in the original. */
  toOriginal(offset: number): number {
    return this.patches.reduceRight(
      (at, { cut, inserted }) => (at <= cut ? at : Math.max(cut, at - inserted.length)),
      offset,
    );
  }

  fromOriginal(offset: number): number {
    return this.patches.reduce((at, { cut, inserted }) => (at <= cut ? at : at + inserted.length), offset);
  }
}

function patched(text: string, { cut, resume, inserted }: Patch): string {
  return text.slice(0, cut) + inserted + text.slice(cut, resume).replace(/[^\n]/g, ' ') + text.slice(resume);
}

function lineEnd(text: string, offset: number): number {
  const end = text.indexOf('\n', offset);
  return end < 0 ? text.length : end;
}

function tokenAfter(text: string, offset: number): { token: string; end: number } {
  const [all = '', token = ''] = NEXT_TOKEN.exec(text.slice(offset)) ?? [];
  return { token, end: offset + all.length };
}

/** The parser fails well after a bracket that was left open. Its line shows: the next one is not indented further. */
function lastOpenLineEnd(text: string, before: number): number | undefined {
  const lines = [...text.slice(0, lineEnd(text, before + 1)).matchAll(/^([ \t]*)\S.*/gm)];
  const open = lines.findLast(([line, indent = ''], index) => {
    const [next, nextIndent = ''] = lines[index + 1] ?? [];
    const opensMore = line.split(/[([{]/).length > line.split(/[)\]}]/).length;
    return next !== undefined && opensMore && nextIndent.length <= indent.length;
  });
  return open && open.index + open[0].length;
}

/** Where to cut and where to go on, with the likeliest and least harmful first. */
function placesToPatch(text: string, failure: number, cursor: number | undefined): [number, number[]][] {
  const { end } = tokenAfter(text, failure);
  const openLine = lastOpenLineEnd(text, failure);
  const places: [number, number[]][] = [];
  if (cursor !== undefined) places.push([cursor, [cursor]], [lineEnd(text, cursor), [lineEnd(text, cursor)]]);
  if (openLine !== undefined) places.push([openLine, [openLine]]);
  places.push([failure, [failure, end, lineEnd(text, end)]]);
  places.push([text.lastIndexOf('\n', failure - 1) + 1, [lineEnd(text, failure)]]);
  return places.filter(([cut]) => cut <= failure);
}

function closeQuote(text: string, failure: number, cursor: number | undefined): Patch | undefined {
  const { token, end } = tokenAfter(text, failure);
  const last = lineEnd(text, end);
  if ((token !== '"' && token !== "'") || text.slice(end, last).includes(token)) return undefined;
  const cut = cursor !== undefined && cursor >= end && cursor <= last ? cursor : last;
  return { cut, resume: cut, inserted: token };
}

/** The patch that lets the parser get furthest, at the first place where any helps. */
function bestPatch(probe: Probe, text: string, failure: number, cursor: number | undefined): Patch | undefined {
  let best: Patch | undefined;
  let leastUnread = text.length - failure;
  for (const [cut, resumes] of placesToPatch(text, failure, cursor)) {
    const endings = probe.endings(text.slice(0, cut)) ?? [];
    for (const resume of resumes) {
      for (let count = resume === cut ? 1 : 0; count <= endings.length && !probe.isSpent; count++) {
        const patch = { cut, resume, inserted: endings.slice(0, count).join('') + (count > 0 ? ' ' : '') };
        const variant = patched(text, patch);
        const next = probe.failure(variant);
        if (!next) return patch;
        const unread = variant.length - next.offset;
        if (unread < leastUnread && unread < text.length - resume) [best, leastUnread] = [patch, unread];
      }
    }
    if (best) break;
  }
  return best;
}

/** `cursor` is where the user types, and so where something is most likely missing. */
export function mend(text: string, cursor?: number): Mended | undefined {
  const probe = new Probe();
  const mended = new Mended(text);
  for (let round = 0; ; round++) {
    const failure = probe.failure(mended.text)?.offset;
    if (failure === undefined) return mended;
    const at = cursor === undefined ? undefined : mended.fromOriginal(cursor);
    const patch =
      round < MAX_PATCHES && !probe.isSpent
        ? (closeQuote(mended.text, failure, at) ?? bestPatch(probe, mended.text, failure, at))
        : undefined;
    if (patch) mended.apply(patch);
    else return endAt(probe, mended, failure);
  }
}

/** The last resort keeps only what comes before the failure. */
function endAt(probe: Probe, mended: Mended, cut: number): Mended | undefined {
  const inserted = probe.endings(mended.text.slice(0, cut))?.join('');
  if (inserted === undefined) return undefined;
  mended.apply({ cut, resume: mended.text.length, inserted });
  return probe.failure(mended.text) ? undefined : mended;
}
