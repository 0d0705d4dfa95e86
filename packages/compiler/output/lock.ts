import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { attempt, errorCode, statOf } from '../base/index.ts';

/** Writing takes seconds at most. This ends the wait for a holder whose life cannot be checked. */
const ABANDONED_AFTER_MS = 60_000;
const UNWRITTEN_AFTER_MS = 1000;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function isAbandoned(path: string): boolean {
  const age = Math.abs(Date.now() - (statOf(path)?.mtimeMs ?? Date.now()));
  const [, pid, host] = /^([1-9]\d*) (.*)\n$/.exec(attempt(() => readFileSync(path, 'utf8')) ?? '') ?? [];
  if (pid === undefined) return age > UNWRITTEN_AFTER_MS;
  return age > ABANDONED_AFTER_MS || (host === hostname() && !isAlive(Number(pid)));
}

/** Lets one build at a time write a folder. A build that is killed leaves a lock that the next one takes over. */
export async function withLock<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      writeFileSync(path, `${process.pid} ${hostname()}\n`, { flag: 'wx' });
      break;
    } catch (error) {
      if (errorCode(error) === 'ENOSPC') rmSync(path, { force: true });
      if (errorCode(error) !== 'EEXIST') throw error;
      if (isAbandoned(path)) rmSync(path, { force: true });
      else await setTimeout(25);
    }
  }
  try {
    return await work();
  } finally {
    rmSync(path, { force: true });
  }
}
