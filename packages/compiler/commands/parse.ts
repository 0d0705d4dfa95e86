import { alternatives, nearest } from '../diagnostics/index.ts';
import type { CommandSet } from './command-set.ts';
import { END, Matcher } from './matcher.ts';
import type { Reading } from './reading.ts';
import type { CommandProblem, CommandResult, Suggestion } from './types.ts';

const MAX_LISTED = 12;

function explain({ text, furthest: offset, expectations }: Reading): CommandProblem {
  const rest = text.slice(offset);
  const isInside =
    /\S/.test(text.charAt(offset - 1)) || text.lastIndexOf('[', offset - 1) > text.lastIndexOf(']', offset - 1);
  const [found = ''] = (isInside ? /^([^\s,=[\]{}]+|\S)/ : /^\S+/).exec(rest) ?? [];
  const ordered = expectations.toSorted((a, b) => Number(a === END) - Number(b === END));
  const labels = [
    ...new Set(
      ordered.flatMap(({ label, words = [], isClosed }) => (isClosed ? words.map((word) => `'${word}'`) : label)),
    ),
  ];
  const listed =
    labels.length > MAX_LISTED
      ? [...labels.slice(0, MAX_LISTED - 1), `one of ${labels.length - MAX_LISTED + 1} more`]
      : labels;
  const suggestion =
    found.length > 1
      ? nearest(
          found,
          expectations.flatMap(({ words = [] }) => words),
        )
      : undefined;
  const problem = `Expected ${alternatives(listed)}, but ${found === '' ? 'the command ends' : `found '${found}'`}.`;
  return {
    offset,
    length: Math.max(1, found.length),
    suggestion,
    message: suggestion ? `${problem} Did you mean '${suggestion}'?` : problem,
  };
}

/** `text` is what follows the command's name. If no overload fits, the error is that of the one that got furthest. */
export function parseCommand(set: CommandSet, name: string, text: string): CommandResult {
  const matcher = new Matcher(set, text);
  const read = matcher.call(name, set.commands.get(name) ?? [], 0, true, 0);
  return read ? { parsed: read.value, warnings: read.warnings ?? [] } : { error: explain(matcher.reading) };
}

/** What may come next, given the text from after the command's name up to the cursor. */
export function suggestArguments(set: CommandSet, name: string, text: string): Suggestion[] {
  const offset = text.length - (text.split(/[\s,=![{]/).at(-1)?.length ?? 0);
  const matcher = new Matcher(set, text.slice(0, offset), true);
  matcher.call(name, set.commands.get(name) ?? [], 0, true, 0);
  const { furthest, expectations } = matcher.reading;
  const suggestions = (furthest === offset ? expectations : []).flatMap((expectation): Suggestion[] => {
    const { label: expected, words = [], isClosed, description } = expectation;
    const listed = words.filter((word) => word.startsWith(text.slice(offset)));
    const offered = listed.map((word) => ({ offset, text: word, expected: expected || `'${word}'`, description }));
    return isClosed || expectation === END ? offered : [...offered, { offset, expected, description }];
  });
  return [...new Map(suggestions.map((one) => [one.text ?? ` ${one.expected}`, one])).values()];
}
