import { describeBuild, describeCrash, type Line, type Wording } from '../job/index.ts';
import { LiveProject, type LiveRequest } from './project.ts';

export type InTurn = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Builds now and after each change, until it is stopped. Gives what to say of each build. */
export async function* watchBuilds(
  request: Omit<LiveRequest, 'goal'>,
  wording: Omit<Wording, 'goal'>,
  stop: AbortSignal,
  inTurn: InTurn = (work) => work(),
): AsyncGenerator<{ ok: boolean; lines: Line[] }> {
  const project = new LiveProject({ ...request, goal: 'write' });
  let notice: Line[] = [{ stream: 'stdout', text: 'Watching for changes.\n' }];
  try {
    do {
      yield await inTurn(() => project.build()).then(
        (report) => ({ ok: report.ok, lines: [...describeBuild(report, { ...wording, goal: 'write' }), ...notice] }),
        (error) => ({ ok: false, lines: [{ stream: 'stderr', text: describeCrash(error, wording.debug === true) }] }),
      );
      notice = [];
    } while (await project.changed(stop));
  } finally {
    await project.close();
  }
}
