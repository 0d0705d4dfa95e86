import { basename, dirname, join } from 'node:path';
import { realPathAhead } from '../../compiler/project/index.ts';
import type { TaskInputs } from './task-inputs.ts';
import type { WorkspaceFiles } from './workspace-files.ts';

/** A task whose result Nx is going to keep, or would if nothing stood in the way. It is plain data. */
export interface AuditedTask {
  id: string;
  isKept: boolean;
  inputs: TaskInputs;
  outputs: string[];
  /** The state of the project's record when Nx made the graph. */
  record: string | undefined;
  /** A time before Nx made the graph and its index of files, and one after it took the task's key. */
  runStartedAt: number;
  hashedBy: number;
}

/** The two differ if the folder itself is a link. */
interface OutputFolder {
  given: string;
  real: string;
}

export function outputFolder(path: string): OutputFolder {
  return { given: join(realPathAhead(dirname(path)), basename(path)), real: realPathAhead(path) };
}

export interface AuditedBuild {
  task: AuditedTask;
  goal: 'check' | 'build' | 'bundle' | 'format';
  files: WorkspaceFiles;
  /** With its links followed. */
  projectRoot: string;
  /** Undefined if nothing is written. */
  outDir: OutputFolder | undefined;
  /** Where the project's tasks write. What a plugin finds there is no input. */
  outputFolders: string[];
  env: NodeJS.ProcessEnv;
}
