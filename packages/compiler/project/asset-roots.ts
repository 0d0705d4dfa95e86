import { attempt, realPath, sortedEntries, statOf } from '../base/index.ts';

/** The files in a folder of assets, from there. Links are followed, and hidden names are left out. */
export function listAssets(root: string, outDir: string): string[] | undefined {
  const files: string[] = [];
  function visit(prefix: string, above: string[]): void {
    const real = realPath(`${root}/${prefix}`);
    if (real === outDir || above.includes(real)) return;
    for (const entry of attempt(() => sortedEntries(real)) ?? []) {
      const { name } = entry;
      if ((name.startsWith('.') && name !== '.well-known') || name === 'node_modules') continue;
      const kind = entry.isSymbolicLink() ? statOf(`${real}/${name}`) : entry;
      if (kind?.isDirectory()) visit(`${prefix}${name}/`, [...above, real]);
      else if (kind?.isFile()) files.push(prefix + name);
    }
  }
  if (!statOf(root)?.isDirectory()) return undefined;
  visit('', []);
  return files;
}

export const WEB_ROOT = 'public/';

export function addressOf(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}
