import { posix } from 'node:path';
import type { ExecutorContext, ProjectConfiguration, Task } from '@nx/devkit';
import type { NxInput } from '../graph/needs.ts';
import { BUILD_ID_FILE, fingerprintIn, type FingerprintKind } from './commands.ts';
import { escapeGlob, hasGlobSyntax } from './globs.ts';
import { matchingProjects } from './project-patterns.ts';

/** Patterns that Nx applies together. Paths are from the workspace's root. */
export interface Fileset {
  include: string[];
  exclude: string[];
  /** Whether it is read from the disk, not from Nx's index. */
  onDisk: boolean;
}

/** All that goes into a task's key, as plain data. */
export interface TaskInputs {
  filesets: Fileset[];
  env: string[];
  fingerprints: { kind: FingerprintKind; subject: string }[];
  /** Undefined where every installed package counts. */
  packages: string[] | undefined;
  /** Whether tasks run before it. */
  hasEarlierTasks: boolean;
  /** The outputs of those tasks. */
  earlierOutputs: string[];
  /** The patterns for those outputs that count. */
  earlierOutputPatterns: string[];
  /** Whether the inputs come from this package's inference, so that a record would reach them. */
  inferred: boolean;
  /** Whether the project's record is among them. What that covers is in none of the members above. */
  hasRecord: boolean;
}

/** The named input that stands for a project's record. */
export const RECORD_INPUT = 'locusRecord';

const DEFAULT_INPUTS = ['default', '^default'];

function reachable(start: string, edges: (node: string) => string[]): string[] {
  const found = new Set(edges(start));
  for (const node of found) for (const next of edges(node)) found.add(next);
  return [...found];
}

/** Expands a target's `inputs` the way that Nx does. A form that is not known here covers nothing. */
export function readTaskInputs(
  task: Pick<Task, 'id' | 'target'>,
  {
    projectGraph,
    nxJsonConfiguration,
    taskGraph,
  }: Pick<ExecutorContext, 'projectGraph' | 'nxJsonConfiguration' | 'taskGraph'>,
): TaskInputs {
  const { nodes, dependencies } = projectGraph;
  const earlier = reachable(
    task.id,
    (id) => taskGraph?.dependencies[id]?.map((edge) => (typeof edge === 'string' ? edge : edge.id)) ?? [],
  );
  const earlierOutputs = earlier.flatMap((id) => taskGraph?.tasks[id]?.outputs ?? []);
  const result: TaskInputs = {
    filesets: [],
    env: [],
    fingerprints: [],
    packages: undefined,
    hasEarlierTasks: earlier.length > 0,
    earlierOutputs,
    earlierOutputPatterns: [],
    inferred: false,
    hasRecord: false,
  };
  const groups = new Map<string, Fileset>();

  function addPattern(written: string, onDisk: boolean, { root, name = '' }: ProjectConfiguration): void {
    const [, negated, token = '', rest = ''] = /^(!?)(\{projectRoot\}|\{workspaceRoot\})\/(.*)$/.exec(written) ?? [];
    if (token === '') return;
    const isOwn = token === '{projectRoot}';
    const key = onDisk ? 'disk' : `${token} ${root}`;
    // Nx puts the project's folder into such a pattern as it is, and then it matches nothing.
    if (isOwn && onDisk && hasGlobSyntax(root)) return;
    if (!groups.has(key)) {
      // The files of a project inside this one are not this one's.
      const nested =
        isOwn && !onDisk
          ? Object.values(nodes).filter(
              ({ data }) => data.root !== root && (root === '.' || data.root.startsWith(`${root}/`)),
            )
          : [];
      groups.set(key, { include: [], exclude: nested.map(({ data }) => `${escapeGlob(data.root)}/**`), onDisk });
    }
    const pattern = posix.join(
      isOwn ? escapeGlob(root) : '.',
      rest.replaceAll('{projectRoot}', escapeGlob(root)).replaceAll('{projectName}', name),
    );
    groups.get(key)?.[negated ? 'exclude' : 'include'].push(pattern.replace(/\/$/, '/**'));
    result.inferred ||= pattern === BUILD_ID_FILE;
  }

  function addCommand(command: string, root: string): void {
    const { kind, subjects = [] } = fingerprintIn(command) ?? {};
    if (kind !== 'patterns')
      return void result.fingerprints.push(...subjects.flatMap((subject) => (kind ? { kind, subject } : [])));
    for (const pattern of subjects.slice(1))
      result.fingerprints.push({ kind, subject: posix.join(escapeGlob(root), pattern) });
  }

  function addFor(projects: string[], input: NxInput): void {
    for (const name of projects) if (nodes[name]) add(input, name, []);
  }

  function add(input: NxInput, owner: string, expanding: string[]): void {
    const project = nodes[owner]?.data;
    if (!project) return;
    const upstream = (of: string): string[] =>
      reachable(of, (name) => dependencies[name]?.map(({ target }) => target) ?? []);
    if (input === RECORD_INPUT) result.hasRecord ||= owner === task.target.project;
    else if (typeof input === 'string') {
      const named =
        project.namedInputs?.[input] ??
        nxJsonConfiguration.namedInputs?.[input] ??
        (input === 'default' ? ['{projectRoot}/**/*'] : undefined);
      if (input.startsWith('^')) addFor(upstream(owner), input.slice(1));
      else if (!named) addPattern(input, false, project);
      else if (!expanding.includes(input)) for (const inner of named) add(inner, owner, [...expanding, input]);
    } else if ('fileset' in input) {
      if ('dependencies' in input)
        addFor(upstream(owner), { fileset: input.fileset, includeIgnored: input.includeIgnored });
      else addPattern(input.fileset, input.includeIgnored === true, project);
    } else if ('input' in input) {
      const wanted = 'projects' in input ? [input.projects].flat() : ['self'];
      const chosen = wanted[0] === 'self' || wanted[0] === 'dependencies' ? [owner] : matchingProjects(wanted, nodes);
      addFor(
        ('dependencies' in input && input.dependencies) || wanted[0] === 'dependencies'
          ? chosen.flatMap(upstream)
          : chosen,
        input.input,
      );
    } else if ('json' in input) addPattern(input.json, false, project);
    else if ('env' in input) result.env.push(input.env);
    else if ('runtime' in input) addCommand(input.runtime, project.root);
    else if ('externalDependencies' in input)
      result.packages = [...(result.packages ?? []), ...input.externalDependencies];
    else if ('dependentTasksOutputFiles' in input) result.earlierOutputPatterns.push(input.dependentTasksOutputFiles);
  }

  const { project, target } = task.target;
  for (const input of nodes[project]?.data.targets?.[target]?.inputs ?? DEFAULT_INPUTS) add(input, project, []);
  return {
    ...result,
    filesets: [...groups.values()],
    inferred: result.inferred || result.fingerprints.some(({ kind }) => kind === 'compiler'),
  };
}
