// The engine by itself: whatever is stored, lost or changed between builds, a stage gives what computing it afresh gives.
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Graph } from '../engine/index.ts';

const KEYS = ['a', 'b', 'c', 'd', 'e'];

/** Follows a chain through the table, so which keys it reads depends on what it has read. A miss ends the chain. */
function follow(start, get) {
  const trail = [start];
  for (let next = get(start); next !== undefined && !trail.includes(next); next = get(next)) trail.push(next);
  return trail.join('');
}

function build(graph, table, starts) {
  const effects = [];
  const { tracker } = graph;
  const read = tracker.provide('table', (key) => table[key]);
  tracker.replay = (effect) => effects.push(effect);
  const stage = graph.stage('follow');
  const units = stage.run(
    starts.map((key) => ({ key })),
    ({ key }) => {
      const trail = follow(key, (name) => (read(name), table[name]));
      effects.push(trail.length);
      tracker.emit(trail.length);
      return trail;
    },
  );
  // Enough that a few new units go into a journal, and many into a new snapshot.
  graph.stage('ballast').run([{ key: 'ballast' }], () => 'x'.repeat(2000));
  return { values: units.map(({ value }) => value), effects, runCount: stage.runCount };
}

function save(graph, stored) {
  const encoded = graph.encode('1');
  if (encoded) stored[encoded.part] = Buffer.concat(encoded.pieces);
  return encoded?.part;
}

const step = fc.record({
  table: fc.dictionary(fc.constantFrom(...KEYS), fc.constantFrom(...KEYS), { maxKeys: 2 }),
  removed: fc.subarray(KEYS, { maxLength: 1 }),
  starts: fc.array(fc.constantFrom(...KEYS), { maxLength: 6 }),
  after: fc.constantFrom('keep', 'store', 'store', 'store', 'lose the build', 'lose the journal', 'an old journal'),
});

test('random builds, in memory and through snapshots and journals', () => {
  const written = new Set();
  const property = fc.property(fc.array(step, { minLength: 5, maxLength: 25 }), (steps) => {
    const table = {};
    const stored = {};
    let graph = new Graph();
    let firstJournal;
    for (const { table: changes, removed, starts, after } of steps) {
      Object.assign(table, changes);
      for (const key of removed) delete table[key];
      const expected = starts.map((start) => follow(start, (key) => table[key]));
      const { values, effects } = build(graph, table, starts);
      assert.equal(values, expected);
      assert.equal(
        effects,
        expected.map(({ length }) => length),
      );
      if (after === 'keep') continue;
      if (after !== 'lose the build') written.add(save(graph, stored));
      firstJournal ??= stored.journal;
      if (after === 'lose the journal') stored.journal = undefined;
      if (after === 'an old journal') stored.journal = firstJournal;
      graph = Graph.decode(stored, '1');
    }
  });
  fc.assert(property, { seed: 15, numRuns: 400 });
  assert.ok(written.has('journal') && written.has('snapshot'));
});

test('only the units that have read a changed key run again, also where that was a miss', () => {
  const stored = {};
  const runsWith = (table) => {
    const graph = Graph.decode(stored, '1');
    const { runCount } = build(graph, table, KEYS);
    save(graph, stored);
    return runCount;
  };
  assert.is(runsWith({ a: 'b' }), 5);
  assert.is(runsWith({ a: 'b' }), 0);
  assert.is(runsWith({ a: 'b', b: 'c' }), 2);
  assert.is(runsWith({ a: 'b', b: 'c', unread: 'a' }), 0);
});

test("another version's graph is empty", () => {
  const stored = {};
  const graph = new Graph();
  build(graph, {}, KEYS);
  save(graph, stored);
  assert.is(build(Graph.decode(stored, '2'), {}, KEYS).runCount, 5);
});

test.run();
