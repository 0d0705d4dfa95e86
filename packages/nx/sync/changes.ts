import { posix, resolve } from 'node:path';
import { INPUTS_FILE } from '../../compiler/base/index.ts';
import { entriesOf, isEmpty, readRecord, type InputsRecord } from '../inputs/record.ts';
import { inBrief } from '../inputs/wording.ts';
import type { Surveyed } from './survey.ts';

export interface RecordChange {
  /** The project's folder and its record, from the workspace's root. */
  root: string;
  path: string;
  /** If it is empty, the file goes. */
  needed: InputsRecord;
  /** Such as `add a.csv, and drop the variable B`. */
  summary: string;
}

function summaryOf(stored: InputsRecord, needed: InputsRecord): string {
  const [before, after] = [new Set(entriesOf(stored)), new Set(entriesOf(needed))];
  const steps = {
    add: [...after].filter((entry) => !before.has(entry)),
    drop: [...before].filter((entry) => !after.has(entry)),
  };
  return Object.entries(steps)
    .flatMap(([verb, entries]) => (entries.length > 0 ? `${verb} ${inBrief(entries)}` : []))
    .join('; ');
}

/** Goes by what a record holds, so a formatter may lay it out as it likes. Each failure ends with a line break. */
export function changesFor(
  surveyed: Surveyed[],
  workspaceRoot: string,
): { changes: RecordChange[]; failures: string[] } {
  const changes: RecordChange[] = [];
  const failures: string[] = [];
  for (const project of surveyed) {
    const { root } = project;
    const path = posix.join(root, INPUTS_FILE);
    const { record, text, problem } = readRecord(resolve(workspaceRoot, root));
    if (problem?.isNewer) failures.push(`${path}: ${problem.message}\n`);
    else if ('failure' in project)
      failures.push(
        `${project.failure}What ${root} reads is not known until it builds, so its record stays as it is.\n`,
      );
    else {
      const { needed } = project;
      const isLeftOver = text !== undefined && isEmpty(needed);
      const summary = problem
        ? 'replace what cannot be read'
        : summaryOf(record, needed) || (isLeftOver ? 'remove the empty file' : '');
      if (summary !== '') changes.push({ root, path, needed, summary });
    }
  }
  return { changes, failures };
}
