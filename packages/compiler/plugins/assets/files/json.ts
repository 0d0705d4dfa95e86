import { attempt, isRecord, library } from '../../../base/index.ts';
import { PluginFailure } from '../../driver/runner.ts';

const OPENING_LENGTH = 500;

/** Reads JSON as bridge. does, with comments and trailing commas. `file` is the path from the project. */
export function parseJson(text: string, file: string): unknown {
  const strict = attempt((): unknown => JSON.parse(text));
  if (strict !== undefined) return strict;
  try {
    return library('json5').parse(text);
  } catch (error) {
    const { lineNumber, columnNumber, message } = isRecord(error) ? error : {};
    const problem = String(message).replace(/^JSON5: | at \d+:\d+$/g, '');
    throw new PluginFailure(
      'invalid-asset',
      { file, line: Number(lineNumber ?? 1), column: Number(columnNumber ?? 1) },
      `A plugin needs this file as JSON, and it cannot be parsed: ${problem}. Correct it, or leave it out of the plugin's 'bridge.json'.`,
    );
  }
}

/** Whether a hook's result shows that it took the text of a JSON file for the parsed value, by quoting or spreading it. */
export function tookTextForData(text: string, result: unknown): 'yes' | 'perhaps' | 'no' {
  if (isRecord(result))
    return text.length > 1 && text.split('').every((unit, at) => result[at] === unit) ? 'yes' : 'no';
  if (typeof result !== 'string' || !result.startsWith('"') || result === text) return 'no';
  if (attempt((): unknown => JSON.parse(result)) === text) return 'yes';
  // A hook may go on to edit the quoted text. It then still opens with a brace, bracket or comment, perhaps escaped.
  const opening = result
    .slice(1, OPENING_LENGTH)
    .replace(/\\u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  const [, first] = /^(?:\s|\\[nrt])*([{[/])/.exec(opening) ?? [];
  return first !== undefined && text.trimStart().startsWith(first) ? 'perhaps' : 'no';
}
