import { accessSync, constants, readdirSync } from 'node:fs';
import { attempt, describeCause, errorCode, statOf } from '../../compiler/base/index.ts';
import { ancestors } from '../../compiler/project/index.ts';
import { describeOtherMajor } from '../../runtime/database/embedded/major.ts';
import { broken, note, ok, orElse, shown, type Finding } from './finding.ts';

/** For a folder that does not exist yet, the one that it would be made in decides. */
function obstacleTo(folder: string): Finding[] {
  const existing = ancestors(folder).find((path) => statOf(path)) ?? folder;
  if (!statOf(existing)?.isDirectory())
    return [broken(`${shown(existing)} is a file, where Locus needs a folder.`, 'Move or delete it.')];
  try {
    accessSync(existing, constants.W_OK | constants.X_OK);
    return [];
  } catch (error) {
    return [
      broken(
        `${shown(existing)} cannot be written: ${describeCause(error)}.`,
        'Give your user the right to write there. A run with sudo or in a container may have taken it.',
      ),
    ];
  }
}

export function checkWritable(folders: string[]): Finding[] {
  const byText = new Map(folders.flatMap(obstacleTo).map((finding) => [finding.text, finding]));
  return orElse([...byText.values()], 'Its folders can be written');
}

export function checkMajor(dataFolder: string): Finding[] {
  const other = attempt(() => describeOtherMajor(dataFolder, shown(dataFolder)));
  return other ? [broken(other.problem, other.fix)] : [];
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** Goes by the process id in the lock's name, so as not to connect to its socket. The next server clears a dead one. */
export function checkLock(dataFolder: string): Finding {
  const holder = (attempt(() => readdirSync(dataFolder)) ?? [])
    .flatMap((name) => /^lock-(\d+)-/.exec(name)?.[1] ?? [])
    .map(Number)
    .find(isAlive);
  return holder === undefined
    ? ok('The embedded database is free')
    : note(
        `Process ${holder} holds the database in ${shown(dataFolder)}.`,
        "Stop it before you start another server or run 'locus db migrate'.",
      );
}
