import { wantsColor } from '../../compiler/job/index.ts';
import { watchBuilds, type InTurn } from '../../compiler/live/index.ts';
import type { LocusTask } from './task.ts';

interface Shared {
  stop: AbortSignal;
  /** Stands before each line, where several projects print to one terminal. */
  label?: string;
  inTurn?: InTurn;
}

/** Gives the result of each build, and last that of the task, which must not go into Nx's cache. */
export async function* watchTask(
  { projectRoot, outDir, options, env, audited }: LocusTask,
  { stop, label = '', inTurn }: Shared,
): AsyncGenerator<{ success: boolean }> {
  const cwd = process.cwd();
  const labelled = (text: string): string => text.replace(/^(?=.)/gm, () => label);
  const onOutput = (text: string): void => void process.stdout.write(labelled(text));
  const request = { projectRoot, outDir, cwd, env, explain: options.explain, onOutput };
  const wording = { ...options, cwd, color: wantsColor(env, process.stderr.isTTY) };
  for await (const { ok, lines } of watchBuilds(request, wording, stop, inTurn)) {
    // A line of JSON stays one.
    for (const { stream, text } of lines)
      process[stream].write(options.errors === 'json' && stream === 'stderr' ? text : labelled(text));
    yield { success: ok };
  }
  yield { success: !audited?.isKept };
}

/** An edit of a library starts many builds. They go one by one, so that only one has a thread for its plugins. */
export function watchTogether(tasks: [project: string, task: LocusTask][], stop: AbortSignal): Promise<boolean[]> {
  let latest: Promise<unknown> = Promise.resolve();
  const inTurn: InTurn = (work) => {
    const result = latest.then(work);
    latest = result.catch(() => undefined);
    return result;
  };
  return Promise.all(
    tasks.map(async ([project, task]) => {
      let success = false;
      const label = tasks.length > 1 ? `${project}: ` : '';
      for await (const outcome of watchTask(task, { stop, label, inTurn })) ({ success } = outcome);
      return success;
    }),
  );
}
