import { basename, dirname, resolve } from 'node:path';
import type { Loc } from '../../compiler/ast/index.ts';
import { isWithin, library, relativePath, statOf } from '../../compiler/base/index.ts';
import { describeInput, type RecordedInput } from '../../compiler/cache/index.ts';
import type { Reporter } from '../../compiler/diagnostics/index.ts';
import type { PluginReport } from '../../compiler/plugins/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import type { AuditedBuild } from './audit.ts';
import { fingerprintCommand, type Fingerprint } from './fingerprint.ts';

// Words for reads that a task's key does not hold, with the line that would declare them.

export interface Gap {
  input: RecordedInput;
  absolute: string;
}

const MAX_NAMED = 3;
const SUFFIXES: Partial<Record<RecordedInput['kind'], string>> = {
  listing: '/*',
  tree: '/**/*',
  assets: '/**/*',
  sources: '/**/*.locus',
};

function variableOf({ input }: Gap): string | undefined {
  return input.kind === 'env' ? input.name : input.kind === 'environment' ? '*' : undefined;
}

function suffixOf({ input, absolute }: Gap): string {
  return SUFFIXES[input.kind] ?? (statOf(absolute)?.isDirectory() ? '/*' : '');
}

function patternOf(gap: Gap, path: string): string {
  return gap.input.kind === 'glob' ? path : `${library('tinyglobby').escapePath(path || '.')}${suffixOf(gap)}`;
}

/** Copying process.env reads every variable, and one `*` says that better than a list of this machine's. */
function withCopiesJoined(gaps: Gap[], recordedInputs: RecordedInput[], { env }: AuditedBuild): Gap[] {
  const read = new Set(recordedInputs.flatMap((input) => (input.kind === 'env' ? input.name : [])));
  const first = gaps.find(({ input }) => input.kind === 'env');
  if (!first || Object.keys(env).some((name) => !read.has(name))) return gaps;
  return [...gaps.filter((gap) => !variableOf(gap)), { ...first, input: { ...first.input, kind: 'environment' } }];
}

function variableAdvice(gaps: Gap[]): string {
  const names = gaps.flatMap((gap) => variableOf(gap) ?? []);
  const narrow = names.includes('*') ? " '*' is every variable: narrow it to a prefix if the code goes by one." : '';
  return names.length > 0 ? `${narrow} A variable that changes no output can go in inputs.passThroughEnv instead.` : '';
}

/** Leaves out a file that the pattern of its folder takes in. */
function withoutRepeats(gaps: Gap[]): Gap[] {
  const folders = gaps.filter((gap) => !variableOf(gap) && gap.input.kind !== 'package' && suffixOf(gap) !== '');
  const holds = (folder: Gap, { absolute }: Gap): boolean =>
    suffixOf(folder) === '/*' ? dirname(absolute) === folder.absolute : isWithin(folder.absolute, absolute);
  const isFile = (gap: Gap): boolean =>
    (gap.input.kind === 'file' || gap.input.kind === 'entry') && suffixOf(gap) === '';
  return gaps.filter(
    (gap) =>
      !isFile(gap) ||
      !folders.some(
        (folder) => holds(folder, gap) && (folder.input.kind !== 'sources' || gap.absolute.endsWith('.locus')),
      ),
  );
}

function configurationLine(gaps: Gap[], config: string, { files }: AuditedBuild): string {
  // Far from the workspace, a relative path would only hold for this checkout.
  const pathOf = ({ absolute }: Gap): string =>
    isWithin(dirname(files.root), absolute) ? relativePath(dirname(config), absolute) : absolute.replaceAll('\\', '/');
  const lists = {
    files: gaps.filter((gap) => !variableOf(gap)).map((gap) => patternOf(gap, pathOf(gap))),
    env: gaps.flatMap((gap) => variableOf(gap) ?? []),
  };
  const quote = (text: string): string =>
    config.endsWith('.json') || /['\\]/.test(text) ? JSON.stringify(text) : `'${text}'`;
  const key = (name: string): string => (config.endsWith('.json') ? `"${name}"` : name);
  const members = Object.entries(lists).flatMap(([name, items]) =>
    items.length > 0 ? `${key(name)}: [${[...new Set(items)].map(quote).join(', ')}]` : [],
  );
  return `${key('inputs')}: { ${members.join(', ')} }`;
}

function targetLine(gaps: Gap[], { files, task }: AuditedBuild): string {
  const entries = gaps.map((gap): unknown => {
    const { input, absolute } = gap;
    const [variable, path] = [variableOf(gap), files.pathOf(absolute)];
    const runtime = (kind: Fingerprint['kind'], subject: string): unknown => ({
      runtime: fingerprintCommand({ kind, subject }, files.root),
    });
    if (variable !== undefined) return variable.endsWith('*') ? runtime('env', variable) : { env: variable };
    // `externalDependencies` would break the task for a package that the lockfile does not list.
    if (input.kind === 'package')
      return runtime('package', files.pathOf(findPackage(input.name, absolute) ?? absolute));
    if ((input.kind === 'glob' || files.isNameable(path)) && files.isIndexed(path))
      return `{workspaceRoot}/${patternOf(gap, path).replace(/^\.\//, '')}`;
    return input.kind === 'sources' ? runtime('sources', path) : runtime('glob', patternOf(gap, path));
  });
  const added = [...new Set(entries.map((entry) => JSON.stringify(entry)))].join(', ');
  return task.inputs.inferred ? `"inputs": ["...", ${added}]` : added;
}

function describeGaps(gaps: Gap[], { files, task }: AuditedBuild, plugins: PluginReport[]): string {
  // While it loads, a plugin is known by its path.
  const names = new Map(plugins.map(({ name, origin }) => [`Plugin '${origin.source}'`, `Plugin '${name}'`]));
  const readers = [
    ...new Set(gaps.flatMap(({ input: { by = ['The build'] } }) => by.map((one) => names.get(one) ?? one))),
  ].join(' and ');
  const things = [
    ...new Set(
      gaps.map(({ input, absolute }) =>
        describeInput('path' in input ? { ...input, path: files.pathOf(absolute) } : input),
      ),
    ),
  ];
  const named =
    things.length > MAX_NAMED
      ? `${things.slice(0, MAX_NAMED).join(', ')} and ${things.length - MAX_NAMED} more`
      : things.join(' and ');
  return `${readers} read ${named}, which the inputs of ${task.id} do not cover, so a cached build could go stale.`;
}

/** One error for each file that needs a line. */
export function reportGaps(
  gaps: Gap[],
  recordedInputs: RecordedInput[],
  build: AuditedBuild,
  plugins: PluginReport[],
  reporter: Reporter,
): void {
  const { files, projectRoot, task } = build;
  const originOf = ({ input: { by } }: Gap): Loc | undefined =>
    plugins.find(({ name, origin }) =>
      [`Plugin '${name}'`, `Plugin '${origin.source}'`, basename(origin.loc.file)].includes(by?.[0] ?? ''),
    )?.origin.loc;
  const fallback = plugins.at(-1)?.origin.loc;

  const byConfig = new Map<string | undefined, { loc: Loc; gaps: Gap[] }>();
  // What is declared already, but not as a literal, and what the graph should have found, only the target can take.
  const fitsConfiguration =
    task.inputs.inferred && gaps.every(({ input }) => !['glob', 'package', 'sources'].includes(input.kind));
  for (const gap of withoutRepeats(withCopiesJoined(gaps, recordedInputs, build))) {
    const loc = originOf(gap) ?? fallback;
    const config = fitsConfiguration ? loc?.file : undefined;
    if (!byConfig.has(config)) byConfig.set(config, { loc: loc ?? reporter.projectLoc, gaps: [] });
    byConfig.get(config)?.gaps.push(gap);
  }
  for (const [config, { loc, gaps: own }] of byConfig) {
    const path = config === undefined ? undefined : resolve(projectRoot, config);
    const fix =
      path === undefined
        ? `Add this to the target${task.inputs.inferred ? '' : `'s "inputs"`} in project.json:\n${targetLine(own, build)}`
        : `Add this beside 'plugins' in ${files.pathOf(path)}, written out as literals:\n${configurationLine(own, path, build)}`;
    reporter.report('undeclared-input', loc, `${describeGaps(own, build, plugins)}${variableAdvice(own)} ${fix}`);
  }
}
