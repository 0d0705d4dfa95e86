import { join } from 'node:path';
import { isRecord, isWithin, relativePath } from '../../compiler/base/index.ts';
import { packageHolding, peekProject, readJsonObject } from '../../compiler/project/index.ts';
import type { LibraryImport } from './imports.ts';

function publicManifest(folder: string): Record<string, unknown> | undefined {
  const manifest = readJsonObject(join(folder, 'package.json'));
  return typeof manifest?.['name'] === 'string' && manifest['private'] !== true ? manifest : undefined;
}

/** Says why an import that works in the workspace would fail once the importing library is installed from a registry. */
export function publishingProblem(
  { name, folder }: LibraryImport,
  projectRoot: string,
  workspaceRoot: string,
): string | undefined {
  const own = publicManifest(projectRoot);
  if (!own || peekProject(projectRoot).kind !== 'library') return undefined;
  if (name.startsWith('.') && isWithin(projectRoot, folder)) return undefined;
  const ownFile = relativePath(workspaceRoot, join(projectRoot, 'package.json'));
  const imported = publicManifest(folder);
  if (!imported) {
    const command = `nx g @locus/nx:library ${relativePath(workspaceRoot, folder)} --publishable`;
    return `'${name}' is not a package that can be published, so this library's users would lack it. Run '${command}', or set "private": true in ${ownFile}.`;
  }
  const packageName = String(imported['name']);
  // An installed package may have an alias, which is then the name that counts.
  const isInstalledAsNamed = packageHolding(folder) !== undefined && !name.startsWith('.');
  if (name !== packageName && !isInstalledAsNamed)
    return `Outside this workspace, a library is found only by its package's name. Write import "${packageName}".`;
  if ([own['dependencies'], own['peerDependencies']].some((list) => isRecord(list) && name in list)) return undefined;
  return `'${name}' would not be installed with this library. Add it to "dependencies" in ${ownFile}.`;
}
