import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { describeCause, errorCode, isRecord, statOf } from '../base/index.ts';
import { ancestors } from '../project/index.ts';

/** The file system has refused one change to the output. */
export class WriteFailure extends Error {
  /** Absolute. */
  readonly file: string;
  /** False if the changes before this one could not be taken back. */
  isRolledBack = true;

  constructor(file: string, action: 'written' | 'removed', cause: unknown) {
    super(`${file} cannot be ${action}: ${describeCause(cause)}.`, { cause });
    this.file = file;
  }
}

export function isWritable(path: string, mode = constants.W_OK): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

/** The innermost folder above the file that exists, if this user may not change its entries. */
function protectedFolder(file: string): string | undefined {
  const folder = ancestors(dirname(file)).find((path) => statOf(path)) ?? dirname(file);
  return isWritable(folder, constants.W_OK | constants.X_OK) ? undefined : folder;
}

function remedyFor({ file, cause }: WriteFailure): string {
  switch (errorCode(cause)) {
    case 'EACCES':
    case 'EPERM': {
      const folder = protectedFolder(file);
      return folder === undefined ? 'Check its owner and its rights' : `Make the folder ${folder} writable`;
    }
    case 'EROFS':
      return 'Mount it for writing or choose another output folder';
    case 'ENOSPC':
    case 'EDQUOT':
      return 'Free some space';
    case 'EISDIR':
    case 'EEXIST':
    case 'ENOTDIR':
      return 'Move that away';
    case 'EBUSY':
      return 'Close that program';
    default:
      return 'Mend that';
  }
}

/** Names the place, the cause and the remedy. Undefined for an error that does not come from the file system. */
export function describeWriteFailure(outDir: string, error: unknown): string | undefined {
  if (error instanceof WriteFailure) {
    const state = error.isRolledBack
      ? `Nothing in ${outDir} was changed.`
      : `The earlier files could not be put back, so do not use ${outDir} until then.`;
    return `${error.message} ${remedyFor(error)}, and build again. ${state}`;
  }
  if (!isRecord(error) || !('syscall' in error)) return undefined;
  // Taking the lock and planning come before the first change.
  const file = typeof error['path'] === 'string' ? error['path'] : outDir;
  return describeWriteFailure(outDir, new WriteFailure(file, 'written', error));
}
