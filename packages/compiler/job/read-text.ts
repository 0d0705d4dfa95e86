import { resolve } from 'node:path';
import { startOf } from '../ast/index.ts';
import { describeCause, errorCode } from '../base/index.ts';
import { decodeText, obstacleTo, reportTooLarge } from '../syntax/index.ts';
import type { Job } from './job.ts';

export function reportUnreadable({ reporter }: Job, file: string, error: unknown): void {
  reporter.incomplete = true;
  reporter.report(
    'unreadable-file',
    startOf(file),
    `This cannot be read: ${describeCause(error)}. Mend it, or move it out of the project.`,
  );
}

/** Reads a source, or a configuration, which may be missing. */
export function readText(
  job: Job,
  file: string,
  rule: 'invalid-encoding' | 'invalid-config',
): { text: string; hash: string } | undefined {
  const plain = job.inputs.readPlain(file);
  const obstacle = plain ? undefined : obstacleTo(resolve(job.projectRoot, file));
  if (obstacle) {
    // A watcher has to see it change.
    job.inputs.add({ kind: 'file', path: file, seen: obstacle });
    if (obstacle === 'too large') reportTooLarge(job.reporter, file);
    else reportUnreadable(job, file, obstacle);
    return undefined;
  }
  try {
    const { bytes, hash } = plain ?? job.inputs.file(file);
    const text = decodeText(bytes, file, job.reporter, rule);
    if (text === undefined) return undefined;
    job.texts.set(file, text);
    return { text, hash };
  } catch (error) {
    const isOptional = rule === 'invalid-config' && errorCode(error) === 'ENOENT';
    if (!isOptional) reportUnreadable(job, file, error);
    return undefined;
  }
}
