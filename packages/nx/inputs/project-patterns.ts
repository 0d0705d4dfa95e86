import type { ProjectGraph } from '@nx/devkit';
import { library } from '../../compiler/base/index.ts';

type Nodes = ProjectGraph['nodes'];

function namedBy(pattern: string, nodes: Nodes): string[] {
  if (pattern === '*') return Object.keys(nodes);
  if (Object.hasOwn(nodes, pattern)) return [pattern];
  const [, kind, glob = pattern] = /^(name|tag|directory):(.+)/.exec(pattern) ?? [];
  const isMatch = library('picomatch')(glob, { dot: true });
  const having = (textsOf: (node: Nodes[string]) => string[] | undefined): string[] =>
    Object.values(nodes).flatMap((node) => (textsOf(node)?.some((text) => isMatch(text)) ? node.name : []));
  if (kind === 'tag') return having(({ data }) => data.tags);
  const byName = kind === 'directory' ? [] : having(({ name }) => [name]);
  return kind === 'name' || byName.length > 0 ? byName : having(({ data }) => [data.root]);
}

/** The projects that an input's `projects` stands for. Each pattern adds some, or after a `!` takes some away. */
export function matchingProjects(patterns: string[], nodes: Nodes): string[] {
  const chosen = new Set(patterns[0]?.startsWith('!') ? Object.keys(nodes) : []);
  for (const pattern of patterns.filter((written) => !/^!?$/.test(written)))
    for (const name of namedBy(pattern.replace(/^!/, ''), nodes))
      chosen[pattern.startsWith('!') ? 'delete' : 'add'](name);
  return [...chosen];
}
