import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isWithin } from '../../base/index.ts';

const DIST = dirname(fileURLToPath(import.meta.url));

/** Whether a file is the compiler's. Where the package is linked, that is not below node_modules. */
export function isCompilerFile(path: string): boolean {
  return isWithin(DIST, path);
}
