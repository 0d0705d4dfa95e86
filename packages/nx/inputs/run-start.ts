import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { attempt } from '../../compiler/base/index.ts';

/** Linux counts in hundredths of a second, whatever its kernel's clock does. */
const TICK_MS = 10;
/** Nx takes longer than this to start, so a file that was written just before the command is not taken for a later one. */
const SLACK_MS = 50;

let known: number | undefined;

function startTick(pid: number | 'self'): number {
  const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
  // The program's name is in parentheses, and may have spaces. The time of its start is the 22nd field.
  return Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[19]);
}

function startOfProcess(pid: number): number {
  if (process.platform === 'linux') return performance.timeOrigin - (startTick('self') - startTick(pid)) * TICK_MS;
  const elapsed = execFileSync('ps', ['-o', 'etime=', '-p', String(pid)], { encoding: 'utf8', stdio: 'pipe' });
  const [seconds = NaN, minutes = 0, hours = 0, days = 0] = elapsed.trim().split(/[-:]/).map(Number).reverse();
  return Date.now() - (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000;
}

/**
 * When the `nx` command began. Nx takes most keys then, and a task may start minutes later. It tells a task only the id
 * of that process. Where the system does not say more, this is the start of the task's own process.
 */
export function runStartedAt(): number {
  if (known !== undefined) return known;
  const pid = Number(process.env['NX_INVOCATION_ANCESTOR_PIDS']?.split(',').at(-1));
  const started = pid > 0 && process.platform !== 'win32' ? attempt(() => startOfProcess(pid)) : undefined;
  return (known = Math.min(performance.timeOrigin, (started || Infinity) + SLACK_MS));
}
