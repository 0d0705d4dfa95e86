import { CompletionItemKind } from 'vscode-languageserver';
import { expectedKeywords, type NodeKind } from '../../compiler/syntax/index.ts';
import { mend } from '../syntax/mend.ts';
import { Probe } from '../syntax/probe.ts';
import { offerWords, type Cursor, type Offer } from './cursor.ts';

const NOT_WORDS = new Set(['markup_comment', 'bare_text', 'color', 'dimension', 'override', 'Null']);
/** It fits nowhere, so the parser fails at it even after a whole declaration. */
const STRAY = '\n§';

/** The keywords that go on with the member before them, each with how that member has to end. */
const CONTINUATIONS: [words: NodeKind[], after: RegExp][] = [
  [['else', 'catch', 'finally'], /\}\s*$/],
  [['and', 'or', 'in', 'instanceof'], /[\w)\]"'`] +$/],
  [['on_delete', 'inverse'], /\b(belongs_to|has_one|has_many) +[^\n;]+ $/],
  [['nullable'], /: *[^\s:]+ +$/],
];

/** Undefined if the parser fails before the text ends. */
function expectedAfter(probe: Probe, text: string): NodeKind[] | undefined {
  const failure = probe.failure(text + STRAY);
  return failure && /^(\s|\/\/.*|\/\*[^]*?\*\/)*/.exec(text.slice(failure.offset))?.[0] === text.slice(failure.offset)
    ? failure.expected
    : undefined;
}

export function offerKeywords({ source, wordStart }: Cursor): Offer[] {
  const probe = new Probe();
  const written = source.slice({ start: source.restartBefore(wordStart), end: wordStart });
  const mended = expectedAfter(probe, written) ? undefined : mend(written);
  const before = mended ? mended.text.slice(0, mended.fromOriginal(written.trimEnd().length)) : written;
  const loosely = expectedAfter(probe, before) ?? [];
  // After a name the parser's tables hold what may follow a name anywhere. After a semicolon they are exact.
  const afterMember = expectedAfter(probe, `${before}\n;`);
  const isLoose = afterMember !== undefined || loosely.includes('**');
  const continuations = CONTINUATIONS.flatMap(([words, after]) =>
    after.test(written.slice(-200)) ? words.filter((word) => loosely.includes(word)) : [],
  );
  const words = isLoose ? [...expectedKeywords(afterMember ?? []), ...continuations] : expectedKeywords(loosely);
  const offered = words.filter((word) => !NOT_WORDS.has(word) && (word !== 'else' || !words.includes('trigger')));
  if (/\|\s*$/.test(written) && loosely.includes('Null')) return offerWords(['Null'], CompletionItemKind.Keyword);
  return offerWords(offered, CompletionItemKind.Keyword);
}
