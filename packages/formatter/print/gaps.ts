// Which white space in markup the compiler shows, and so where a line may break. It mirrors syntax/lower/markup.ts.
import { CONTROL_TAGS, WITHOUT_TEXT } from '../../compiler/syntax/index.ts';
import type { Part } from '../tree/part.ts';

export interface Gap {
  /** The white space as it was written. */
  source: string;
  /** What has to stand here if the line goes on. */
  flat: string;
  /** Whether a line break means the same as `flat`. */
  breakable: boolean;
}

function tagOf({ kind, parts: [, tag] }: Part): string | undefined {
  if (kind !== 'element') return undefined;
  return tag?.kind === 'each' ? 'for:each' : tag?.text;
}

function allowsText(container: Part): boolean {
  let parent = container;
  while (parent.parent && CONTROL_TAGS.has(tagOf(parent) ?? '')) parent = parent.parent;
  const tag = tagOf(parent);
  return tag !== undefined && !WITHOUT_TEXT.has(tag);
}

export function isComment({ kind }: Part): boolean {
  return kind === 'comment' || kind === 'markup_comment';
}

/** At the start of a line, this text would become a comment. */
function looksLikeComment(text: string): boolean {
  return text.startsWith('//') || text.startsWith('/*');
}

/** The gap before each child, and then the one before the end. */
export function gapsAround(container: Part, children: Part[], end: Part): Gap[] {
  const [isUi, showsSpaces] = [container.kind !== 'element', allowsText(container)];
  let previous: Part | undefined;
  let hasShown = false;
  const gaps = children.map((child, index): Gap => {
    const source = child.gap;
    if (isComment(child)) return { source, flat: source === '' || index === 0 ? '' : ' ', breakable: index === 0 };
    const besideText = child.kind === 'text' || previous?.kind === 'text';
    const asBreak = besideText && hasShown ? ' ' : '';
    const continuesChoice = previous?.kind === 'element' && ['else', 'elseif'].includes(tagOf(child) ?? '');
    const isShown = (besideText || showsSpaces) && !continuesChoice && !(isUi && index === 0);
    const flat = source.includes('\n') ? asBreak : isShown ? source : '';
    hasShown ||= flat !== '' || child.kind !== 'interpolation' || child.parts.length > 2;
    previous = child;
    return { source, flat, breakable: flat === asBreak && !looksLikeComment(child.text) };
  });
  const flat = showsSpaces && !end.gap.includes('\n') ? end.gap : '';
  return [...gaps, { source: end.gap, flat, breakable: flat === '' }];
}

/** The words of a text, each but the first with the gap before it. */
export function wordsOf(text: string): { gap: Gap | undefined; word: string }[] {
  return Array.from(text.matchAll(/([ \t\n]*)([^ \t\n]+)/g), ({ 1: source = '', 2: word = '', index }) => {
    // The compiler warns about text that starts with `// `, and should go on doing so.
    const breakable = source === ' ' && !looksLikeComment(word) && !(index === 2 && text.startsWith('//'));
    return { gap: index === 0 ? undefined : { source, flat: source, breakable }, word };
  });
}
