import { PROJECT_FILE, statOf } from '../base/index.ts';
import type { Job } from './job.ts';

export function hasProjectFolder({ projectRoot, reporter }: Job): boolean {
  const stats = statOf(projectRoot);
  if (stats?.isDirectory()) return true;
  reporter.report(
    'no-sources',
    reporter.projectLoc,
    `${projectRoot} ${stats ? 'is a file' : 'does not exist'}. Give the folder of a project.`,
  );
  return false;
}

export function reportNoSources({ projectRoot, reporter, inputs }: Job): void {
  const [nested] = inputs.sources(projectRoot).nested;
  const fix =
    nested === undefined
      ? "Start a project with 'locus new NAME', or give the folder of one."
      : `Give the folder of a project, such as ${nested}.`;
  reporter.report(
    'no-sources',
    reporter.projectLoc,
    `${projectRoot} has no ${PROJECT_FILE} and no .locus file. ${fix}`,
  );
}
