import { startOf } from '../ast/helpers.ts';
import type { Reporter } from '../diagnostics/reporter.ts';
import { isWithin } from '../files.ts';
import type { Job } from '../job.ts';
import type { Patch } from '../live/output.ts';
import type { Author } from '../plugins/driver/artifacts.ts';
import type { Content } from './content.ts';
import { describeWriteFailure } from './failure.ts';
import { foldersOf } from './paths.ts';
import { planWrite } from './plan.ts';
import type { OutputRecord } from './stamps.ts';
import type { Staging } from './staging.ts';
import { writeOutputs, type Written } from './write.ts';

export interface Made {
  files: ReadonlyMap<string, Content>;
  authors: ReadonlyMap<string, Author>;
  /** Outputs of the last build that were not made again, and stay. */
  kept?: ReadonlySet<string>;
  /** For a watcher. */
  patch?: Patch;
}

const MAX_OBSTACLES = 5;

export function checkOutputFolder({ outDir, projectRoot, reporter }: Job): boolean {
  if (!isWithin(outDir, projectRoot)) return true;
  reporter.report(
    'invalid-output',
    reporter.projectLoc,
    `The output folder ${outDir} holds the project itself. Give it a folder of its own.`,
  );
  return false;
}

/** An asset takes the place of a built-in file, so an app can have its own public/index.html. */
export function withAssets(made: Made, assets: ReadonlyMap<string, Content> | undefined, reporter: Reporter): Made {
  if (!assets?.size) return made;
  const files = new Map([...made.files, ...assets]);
  for (const [path, { subject, loc }] of made.authors)
    if (assets.has(path))
      reporter.report(
        'plugin-conflict',
        loc,
        `${subject} writes ${path}, which is also an asset. Give one another path.`,
      );
  const clash = [...new Set([...files.keys()].map((path) => path.slice(0, path.lastIndexOf('/') + 1)))]
    .flatMap(foldersOf)
    .find((folder) => files.has(folder));
  if (clash !== undefined)
    reporter.report(
      'invalid-asset',
      reporter.projectLoc,
      `The output ${clash} would be both a file and a folder. Rename one.`,
    );
  return { ...made, files };
}

async function write(
  { outDir, request }: Job,
  made: Made,
  previous: OutputRecord[],
  staging?: Staging,
): Promise<Written> {
  const { files, kept, patch } = made;
  if (request.live) return { plan: await request.live.output.write(files, previous, patch), records: [] };
  if (request.goal !== 'write') return { plan: planWrite(outDir, files, previous), records: [] };
  return (await staging?.commit(files)) ?? writeOutputs(outDir, files, previous, kept);
}

/** Writes the outputs, or only works out what that would change, and reports what stands in the way. */
export async function deliver(
  job: Job,
  made: Made,
  previous: OutputRecord[],
  staging?: Staging,
): Promise<OutputRecord[]> {
  const { outDir, reporter, report, inputs } = job;
  const { files, authors } = made;
  const placeOf = (path: string): Author['loc'] => startOf(inputs.pathOf(path));
  try {
    const { plan, records } = await write(job, made, previous, staging);
    for (const { path, problem } of plan.obstacles.slice(0, MAX_OBSTACLES)) {
      const author = authors.get(path);
      if (author)
        reporter.report(
          'invalid-artifact',
          author.loc,
          `${author.subject} cannot write ${path}: ${problem}. Move that away, or choose another path.`,
        );
      else
        reporter.report(
          'invalid-output',
          placeOf(outDir),
          `${path} cannot be written: ${problem}. Move that away, or choose another output folder.`,
        );
    }
    const outputCount = made.kept ? records.length - 1 : files.size;
    const written = plan.changed.map(({ path }) => path);
    if (plan.obstacles.length === 0)
      Object.assign(report, { outputs: files, outputCount, written, removed: plan.stale });
    return records;
  } catch (error) {
    const message = describeWriteFailure(outDir, error);
    if (message === undefined) throw error;
    reporter.report('invalid-output', placeOf(outDir), message);
    return [];
  }
}
