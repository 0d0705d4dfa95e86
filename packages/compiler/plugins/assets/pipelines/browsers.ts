import { join } from 'node:path';
import { isRecord, library } from '../../../base/index.ts';
import type { Inputs } from '../../../cache/index.ts';
import { readJsonObject } from '../../../project/index.ts';
import { peekText } from '../../../syntax/index.ts';

export const BROWSER_FILES = ['.browserslistrc', 'browserslist', 'package.json'];

function listIn(path: string): unknown {
  if (path.endsWith('.json')) return readJsonObject(path)?.['browserslist'];
  const text = peekText(path);
  return text === undefined ? undefined : library('browserslist').parseConfig(text);
}

/** The queries of each environment. Only the project and the workspace are searched, so no file outside them counts. */
export function readBrowsers(inputs: Inputs): Record<string, string[]> {
  for (const path of [inputs.projectRoot, inputs.workspaceRoot].flatMap((folder) =>
    BROWSER_FILES.map((name) => join(folder, name)),
  )) {
    inputs.note({ kind: 'file', path: inputs.pathOf(path) });
    const found = listIn(path);
    if (found === undefined) continue;
    const lists = Object.entries(isRecord(found) ? found : { defaults: found });
    const browsers = Object.fromEntries(lists.map(([name, queries]) => [name, [queries].flat().map(String)]));
    const defaults = browsers['defaults'] ?? browsers['production'] ?? [];
    // faucet's manual spells the key without the s.
    return Object.defineProperty({ ...browsers, defaults }, 'default', { value: defaults });
  }
  return {};
}
