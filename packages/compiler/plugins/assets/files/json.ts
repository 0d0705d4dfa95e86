import { attempt, isRecord, library } from '../../../base/index.ts';
import { PluginFailure } from '../../driver/runner.ts';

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
export function tookTextForData(text: string, result: unknown): boolean {
  if (isRecord(result)) return text.length > 1 && text.split('').every((unit, index) => result[index] === unit);
  if (typeof result !== 'string' || !result.startsWith('"') || result === text) return false;
  const quoted = attempt((): unknown => JSON.parse(result));
  // A hook that went on to edit the quoted text may have left no valid string.
  return typeof quoted === 'string' ? quoted.trim()[0] === text.trim()[0] : /^\s*[{[/]/.test(text);
}
