import { Script, createContext, type Context } from 'node:vm';
import { errorCode } from '../../base/index.ts';

export class Interrupted extends Error {}

const CALL = new Script('work()');
let context: Context | undefined;

/** A script's timeout is the only way to end a loop from inside its own thread. */
export function interruptibly<Result>(work: () => Result, timeoutMs: number): Result {
  context ??= createContext({});
  context['work'] = work;
  try {
    return CALL.runInContext(context, { timeout: Math.ceil(timeoutMs), displayErrors: false }) as Result;
  } catch (error) {
    throw errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? new Interrupted() : error;
  } finally {
    context['work'] = undefined;
  }
}
