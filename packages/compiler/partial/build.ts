// Builds only what an edit can reach, from what the last build has left in the cache.
import { isDeepStrictEqual } from 'node:util';
import { emptyFile } from '../ast/helpers.ts';
import { merge } from '../ast/merge.ts';
import { check } from '../check/index.ts';
import { noMemory } from '../check/memory.ts';
import { MAX_SUGGESTIONS, Reporter, type Finding } from '../diagnostics/reporter.ts';
import { generate } from '../generators/index.ts';
import { byPath, type Outputs } from '../generators/layout.ts';
import { link, type LinkSettings } from '../generators/link.ts';
import { describeParts, type Part, type Parts } from '../generators/parts.ts';
import type { Job } from '../job.ts';
import type { SourceFile } from '../project/source-reader.ts';
import { reach } from './reach.ts';
import { Recorder } from './recorder.ts';
import type { SourceSummary, Summary } from './summary.ts';

/** A guess at the sources that is too narrow is made again, but not for long: then the whole is as quick. */
const MAX_TRIES = 3;

interface Compiled {
  paths: ReadonlySet<string>;
  sources: SourceSummary[];
  findings: Finding[];
  outputs: Outputs;
  parts: Parts;
}

interface PartialBuild {
  files: Map<string, string>;
  /** The outputs of the last build that stay as they are. */
  kept: Set<string>;
  summary: Summary;
}

/** Undefined if there is an error, whose suggestions need all names, or if little would be saved. */
function compileReached(
  job: Job,
  files: SourceFile[],
  changed: string[],
  earlier: SourceSummary[],
  { assets }: LinkSettings,
): Compiled | undefined {
  let paths = reach(changed, earlier);
  for (let tries = 0; tries < MAX_TRIES && paths.size <= files.length / 2; tries++) {
    const chosen = files.filter(({ path }) => paths.has(path));
    const asts = files.map((file) =>
      paths.has(file.path) ? file.ast : Object.assign(emptyFile(file.path), file.cached?.outline),
    );
    const reporter = new Reporter(job.reporter.projectLoc);
    const recorder = new Recorder(reporter);
    const { memory } = recorder;
    const program = check({ ast: merge(asts, reporter.projectLoc), stepKinds: new Map(), assets }, reporter, memory);
    const made = reporter.hasErrors
      ? undefined
      : { outputs: generate(program, memory, recorder.onGenerated), parts: describeParts(program, memory) };
    // Only now is it known what the changed sources declare and use.
    const sources = recorder.summarise(chosen, program);
    const needed = new Set([...paths, ...reach(changed, earlier.concat(sources))]);
    if (needed.size === paths.size) return made && { paths, sources, findings: reporter.findings, ...made };
    paths = needed;
  }
  return undefined;
}

/** Gives `before` itself if the compiled sources have added to it what they add now. */
function replaceParts(before: Parts, { paths, parts }: Compiled, rank: ReadonlyMap<string, number>): Parts {
  const inOrder = (list: readonly Part[]): Part[] =>
    list.toSorted((a, b) => (rank.get(a.file) ?? 0) - (rank.get(b.file) ?? 0));
  const changedLists = (Object.keys(before) as (keyof Parts)[]).flatMap((name) => {
    const [old, now]: [readonly Part[], Part[]] = [before[name], inOrder(parts[name])];
    if (isDeepStrictEqual(inOrder(old.filter(({ file }) => paths.has(file))), now)) return [];
    return [[name, inOrder(old.filter(({ file }) => !paths.has(file)).concat(now))] as const];
  });
  return changedLists.length === 0 ? before : { ...before, ...Object.fromEntries(changedLists) };
}

/** Undefined, with nothing reported by the checks, if the whole program has to be compiled. */
export function buildPart(
  job: Job,
  files: SourceFile[],
  earlier: Summary,
  settings: LinkSettings,
): PartialBuild | undefined {
  const rank = new Map(files.map(({ path }, index) => [path, index]));
  const byFile = new Map(earlier.sources.map((source) => [source.path, source]));
  const ranks = earlier.sources.flatMap(({ path }) => rank.get(path) ?? []);
  if (ranks.some((now, index) => now < (ranks[index - 1] ?? 0))) return undefined;

  const edited = files.filter(({ path, cached }) => byFile.get(path)?.hash !== cached?.hash);
  const removed = earlier.sources.filter(({ path }) => !rank.has(path));
  const changed = [...edited, ...removed].map(({ path }) => path);
  const compiled = compileReached(job, files, changed, earlier.sources, settings);
  job.endStage('check');
  if (!compiled) return undefined;

  const untouched = earlier.sources.filter(({ path }) => !compiled.paths.has(path));
  const findings = untouched.flatMap(({ warnings }) => warnings).concat(compiled.findings);
  // Past this, which warnings get a suggestion depends on their order.
  if (job.reporter.findings.length + findings.length > MAX_SUGGESTIONS) return undefined;
  for (const finding of findings) job.reporter.add(finding);
  job.report.compiledCount = compiled.sources.length;

  const parts = replaceParts(earlier.parts, compiled, rank);
  const linkedFiles = parts === earlier.parts ? undefined : link(parts, settings, noMemory());
  for (const source of compiled.sources) byFile.set(source.path, source);
  return {
    files: byPath([linkedFiles ?? [], ...compiled.outputs]),
    kept: new Set(untouched.flatMap(({ outputs }) => outputs).concat(linkedFiles ? [] : earlier.linked)),
    summary: {
      settings: earlier.settings,
      sources: files.flatMap(({ path }) => byFile.get(path) ?? []),
      parts,
      linked: linkedFiles?.map(([path]) => path) ?? earlier.linked,
    },
  };
}
