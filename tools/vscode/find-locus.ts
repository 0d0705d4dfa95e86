import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { OWN_PACKAGE } from '../../packages/compiler/base/layout.ts';

function installedAbove(folder: string): string | undefined {
  const script = join(folder, 'node_modules', OWN_PACKAGE, 'bin/locus.js');
  return existsSync(script) ? script : dirname(folder) === folder ? undefined : installedAbove(dirname(folder));
}

/** The compiler that the first of the folders would build with, so that the editor agrees with the build. */
export function findLocus(folders: string[]): string | undefined {
  return folders.map(installedAbove).find((script) => script !== undefined);
}
