import { useEffect, useRef } from 'react';
import { messageOf } from '../errors.ts';
import { Signal } from './signal.ts';

/** The message of the last action that failed, until it is dismissed. */
export const failure = new Signal<string | undefined>(undefined);

function reportFailure(error: unknown): void {
  console.error(error);
  failure.set(messageOf(error));
}

function guarded(work: () => unknown): unknown {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(reportFailure) : result;
  } catch (error) {
    return reportFailure(error);
  }
}

function callIfFunction(value: unknown, args: unknown[]): unknown {
  return typeof value === 'function' ? Reflect.apply(value, undefined, args) : value;
}

/** Wraps an event's code so that a failure is shown. Code that picks an action, such as `editing ? save : add`, runs it. */
export function handler(code: unknown): (...args: unknown[]) => unknown {
  return (...args) => guarded(() => callIfFunction(callIfFunction(code, args), args));
}

export function useLoad(load: () => unknown): void {
  useEffect(() => void guarded(load), []);
}

export function useUnload(unload: () => unknown): void {
  // It runs with the parameters of the last render, not the first.
  const latest = useRef(unload);
  useEffect(() => void (latest.current = unload));
  useEffect(() => () => void guarded(latest.current), []);
}
