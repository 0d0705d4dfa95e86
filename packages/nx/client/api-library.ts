import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { NOTICE, describeCause, relativePath } from '../../compiler/base/index.ts';
import { CLIENT_RUNTIME_FOLDER, ContractError, printClient } from '../../compiler/generators/index.ts';
import { SetupError } from '../../runner/errors.ts';
import { RUNTIME_FOLDER } from '../../runner/packages.ts';

const DECLARATIONS = join(RUNTIME_FOLDER, '../types/packages/runtime/client');

/** A client holds a copy of its runtime, so that it needs no package. */
function runtimeFiles(): [string, string][] {
  const declarations = readdirSync(DECLARATIONS).map((name): [string, string] => [
    name,
    readFileSync(join(DECLARATIONS, name), 'utf8').replace(/(from '\.\/[\w-]+)\.ts'/g, "$1.js'"),
  ]);
  const code: [string, string] = ['index.js', readFileSync(join(RUNTIME_FOLDER, 'client.js'), 'utf8')];
  return [code, ...declarations].map(([name, text]) => [`${CLIENT_RUNTIME_FOLDER}/${name}`, `// ${NOTICE}\n${text}`]);
}

/** The files of a client for the API that the file describes. */
export function apiLibrary(documentFile: string, workspaceRoot: string): Map<string, string> {
  const refusal = (problem: string): SetupError =>
    new SetupError(
      `No client can be made from ${relativePath(workspaceRoot, documentFile)}: ${problem}. If one of the app's plugins changes that file, it has to keep what the compiler wrote.`,
    );
  let document: unknown;
  try {
    document = JSON.parse(readFileSync(documentFile, 'utf8'));
  } catch (error) {
    throw refusal(error instanceof SyntaxError ? `it is not JSON (${error.message})` : describeCause(error));
  }
  try {
    return new Map([...printClient(document), ...runtimeFiles()]);
  } catch (error) {
    throw error instanceof ContractError ? refusal(error.message) : error;
  }
}
