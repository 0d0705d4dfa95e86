import { useEffect, useRef, type ChangeEvent } from 'react';
import { explainFailure } from '../language/missing-relations.ts';
import { isObject } from '../language/records.ts';
import { Signal } from './signal.ts';

/** The message of the last action that failed, until it is dismissed. */
export const failure = new Signal<string | undefined>(undefined);

function reportFailure(error: unknown): void {
  console.error(error);
  failure.set(explainFailure(error));
}

/** Also shows what fails outside any event, such as in a timer. */
export function showStrayFailures(): void {
  addEventListener('unhandledrejection', ({ reason }) => failure.set(explainFailure(reason)));
  addEventListener('error', ({ error, message }) => failure.set(explainFailure(error ?? message)));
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
  return (...args) => {
    // A new attempt outdates the last one's error.
    if (isObject(args[0]) && (args[0]['type'] === 'click' || args[0]['type'] === 'submit')) failure.set(undefined);
    return guarded(() => callIfFunction(callIfFunction(code, args), args));
  };
}

/** For a handler that wants a field's new value in place of the event. */
export function withValue(code: unknown, kind?: 'number'): (event: ChangeEvent<HTMLInputElement>) => unknown {
  return ({ target: { type, checked, value } }) =>
    callIfFunction(code, [
      type === 'checkbox' ? checked : kind !== 'number' ? value : value === '' ? null : Number(value),
    ]);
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
