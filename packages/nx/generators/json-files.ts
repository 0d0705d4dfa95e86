import { readJson, type Tree } from '@nx/devkit';
import { isRecord } from '../../compiler/base/index.ts';
import { withMissing } from '../../scaffold/json-edits.ts';
import { ScaffoldError } from '../../scaffold/names.ts';

type JsonObject = Record<string, unknown>;

/** Empty if there is no such file. */
export function readObject(tree: Tree, path: string): JsonObject {
  const value = tree.exists(path) ? readJson<JsonObject>(tree, path) : {};
  if (!isRecord(value)) throw new ScaffoldError(`${path} must hold an object. Mend the file, or delete it.`);
  return value;
}

/** Writes the file, or adds to it what it lacks. */
export function addToJson(tree: Tree, path: string, wanted: object): void {
  const text = tree.read(path, 'utf8');
  tree.write(path, text === null ? `${JSON.stringify(wanted, undefined, 2)}\n` : withMissing(text, wanted));
}
