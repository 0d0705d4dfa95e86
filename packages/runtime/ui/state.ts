import { useState as useReactState } from 'react';
import { proxy, subscribe } from 'valtio/vanilla';
import { withListMethods as withPlainListMethods } from '../language/lists.ts';
import { Signal, useSignal } from './signal.ts';

// State is an object that notices changes at any depth. Code reads and assigns it directly, so the next statement sees the new value.

type Finish = (state: object) => void;

/** Any change to any store renders the page again, so no view can miss one that it reads through an action. */
const storeChanges = new Signal(0);

function observed(start: () => object, finish: Finish | undefined, changes: Signal<number>): object {
  const state = proxy(start());
  finish?.(state);
  // At once, not in a later task: React moves the caret of an input whose value arrives late.
  subscribe(state, () => changes.set(changes.get() + 1), true);
  return state;
}

export function defineStore(start: () => object, finish?: Finish): object {
  return observed(start, finish, storeChanges);
}

export function useStores(): void {
  useSignal(storeChanges);
}

export function useState(start: () => object, finish?: Finish): object {
  const [{ state, changes }] = useReactState(() => {
    const signal = new Signal(0);
    return { state: observed(start, finish, signal), changes: signal };
  });
  useSignal(changes);
  useStores();
  return state;
}

export function withListMethods(list: unknown): unknown {
  // Wrapping an object again gives the wrapper that it already has.
  return withPlainListMethods(
    list,
    (held, given) => Object.is(held, given) || (typeof given === 'object' && given !== null && held === proxy(given)),
  );
}
