import { posix } from 'node:path';
import { library } from '../../../base/index.ts';
import type { AssetFile } from './file.ts';

/** Which files each file requires. A requirement is an alias, else a path, else a pattern. */
export function resolveRequirements(files: ReadonlyMap<string, AssetFile>): Map<AssetFile, AssetFile[]> {
  const all = [...files.values()];
  const byAlias = new Map(all.flatMap((file) => file.facts.aliases.map((alias) => [alias, file] as const)));
  const matches = new Map<string, AssetFile[]>();
  function find(requirement: string): AssetFile[] {
    const named = byAlias.get(requirement) ?? files.get(posix.normalize(requirement));
    if (named || requirement === '') return named ? [named] : [];
    if (!matches.has(requirement)) {
      const isMatch = library('picomatch')(requirement, { dot: true });
      matches.set(
        requirement,
        all.filter(({ path }) => isMatch(path)),
      );
    }
    return matches.get(requirement) ?? [];
  }
  // A pattern may well match the file that has it.
  return new Map(
    all.map((file) => [file, [...new Set(file.facts.requirements.flatMap(find))].filter((other) => other !== file)]),
  );
}

/** Each file comes after those that it requires. It walks without recursion, as a chain may be long. */
export function dependenciesFirst(
  edges: ReadonlyMap<AssetFile, AssetFile[]>,
  onCycle: (paths: string[]) => never,
): AssetFile[] {
  const order = new Set<AssetFile>();
  for (const start of edges.keys()) {
    const trail = new Map([[start, 0]]);
    for (const stack = order.has(start) ? [] : [start]; stack.length > 0;) {
      const file = stack.at(-1) ?? start;
      const position = trail.get(file) ?? 0;
      const next = edges.get(file)?.[position];
      trail.set(file, position + 1);
      if (!next) {
        order.add(file);
        trail.delete(stack.pop() ?? file);
      } else if (trail.has(next)) onCycle([...stack.slice(stack.indexOf(next)), next].map(({ path }) => path));
      else if (!order.has(next)) stack.push(next);
    }
  }
  return [...order];
}
