// A file's times, owner and permissions are in no key, as they differ between two checkouts of the same content.
import fs from 'node:fs';
import { isRecord } from '../../base/index.ts';
import { callerOf, dependencyCalling, isCompiler, isNode } from './caller.ts';
import { GIVING_STATS, OF_HANDLES } from './fs-functions.ts';
import { after, afterCall, before } from './fs-wrappers.ts';
import { inScope } from './plugin-scope.ts';

const VOLATILE_STATS = /^((a|m|c|birth)time(Ms|Ns)?|uid|gid|mode)$/;
const STAT_DATES = ['atime', 'mtime', 'ctime', 'birthtime'];

function phraseFor(member: string): string {
  return `uses the ${member === 'mode' ? 'permissions' : member.endsWith('id') ? 'owner' : 'time'} of a file`;
}

/** A library goes by a file's time to know that its own cache holds. A plugin may put it in an artifact. */
function watchVolatileStats(stats: unknown): void {
  if (!isRecord(stats)) return;
  for (const key of new Set([...Object.keys(stats).filter((name) => VOLATILE_STATS.test(name)), ...STAT_DATES])) {
    // Node 22 makes a date on first use, as a member that cannot be redefined.
    const isLazyDate = STAT_DATES.includes(key) && !Object.hasOwn(stats, key);
    let value = isLazyDate ? new Date(Math.round(Number(stats[`${key}Ms`]))) : stats[key];
    const get = (): unknown => {
      inScope((scope) => {
        const caller = callerOf(get);
        if (!isNode(caller) && !isCompiler(caller) && dependencyCalling(caller, scope) === undefined)
          scope.recording.addBlindSpot(scope.name, phraseFor(key));
      });
      return value;
    };
    const set = (given: unknown): void => {
      value = given;
    };
    Object.defineProperty(stats, key, { get, set, configurable: true });
  }
}

/** Call it once for the thread. */
export function watchStats(): void {
  after(GIVING_STATS, watchVolatileStats);
  after(['open'], (handle) => {
    if (isRecord(handle)) for (const name of OF_HANDLES.givingStats) afterCall(handle, name, watchVolatileStats);
  });
  before(['access'], ([, mode], { recording, name }) => {
    if (typeof mode === 'number' && (mode & fs.constants.X_OK) !== 0) recording.addBlindSpot(name, phraseFor('mode'));
  });
}
