import { startOf } from '../ast/index.ts';
import { isWithin } from '../base/index.ts';
import {
  GeneratedText,
  describeWriteFailure,
  printed,
  type Author,
  type OutputRecord,
  type OutputSet,
  type OutputWriter,
} from '../output/index.ts';
import type { Job } from './job.ts';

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

/** Writes the outputs, or only works out what that would change, and reports what stands in the way. */
export async function deliver(
  job: Job,
  writer: OutputWriter,
  outputs: OutputSet,
  previous: OutputRecord[],
): Promise<OutputRecord[]> {
  const { outDir, reporter, report, inputs } = job;
  const { files, authors } = outputs;
  const placeOf = (path: string): Author['loc'] => startOf(inputs.pathOf(path));
  try {
    const { plan, records } = await writer.write(outputs, previous);
    for (const { path, problem } of plan.obstacles.slice(0, MAX_OBSTACLES)) {
      const author = authors.get(path);
      if (author)
        reporter.report(
          'invalid-artifact',
          author.loc,
          `Plugin '${author.name}' cannot write ${path}: ${problem}. Move that away, or choose another path.`,
        );
      else
        reporter.report(
          'invalid-output',
          placeOf(outDir),
          `${path} cannot be written: ${problem}. Move that away, or choose another output folder.`,
        );
    }
    if (plan.obstacles.length > 0) return records;
    report.outputCount = files.size;
    report.written = plan.changed.map(({ path }) => path);
    report.removed = plan.stale;
    if (job.request.goal === 'generate')
      report.outputs = new Map(
        Array.from(files, ([path, content]) => [
          path,
          content instanceof GeneratedText && !authors.has(path) ? content.text : printed(content),
        ]),
      );
    return records;
  } catch (error) {
    const message = describeWriteFailure(outDir, error);
    if (message === undefined) throw error;
    reporter.report('invalid-output', placeOf(outDir), message);
    return [];
  }
}
