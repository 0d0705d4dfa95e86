// Decides what work has to be done again. It knows neither the language nor where its graph is stored.
export * from './fingerprint.ts';
export * from './graph.ts';
export { areSame, replacements } from './lists.ts';
export type { Memo } from './memo.ts';
export type { EarlierUnit, Item, Stage, Unit } from './stage.ts';
export type { Tracker } from './tracker.ts';
