// Decides what work has to be done again. It knows neither the language nor where its graph is stored.
export { fingerprintOf, fingerprintOfText, type Fingerprint } from './fingerprint.ts';
export { Graph } from './graph.ts';
export { replacements } from './lists.ts';
export { Memo } from './memo.ts';
export { Stage, type Item, type Unit } from './stage.ts';
export { Tracker } from './tracker.ts';
