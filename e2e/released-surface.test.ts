// Nothing leaves the recorded surface of a release. `tools/releases/test` does the same for types.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CURRENT, installRelease } from '../tools/releases/installation.ts';
import { RELEASES } from '../tools/releases/releases.ts';
import { readDeclarations } from '../tools/releases/surface/declarations.ts';
import { findLosses } from '../tools/releases/surface/facts.ts';
import { describeSurface, readRecord } from '../tools/releases/surface/index.ts';
import { setUp } from './support.ts';

let current;
setUp(test, async () => (current = await describeSurface(CURRENT)));

for (const release of RELEASES) {
  const recorded = readRecord(release, 'surface');

  for (const [part, facts] of Object.entries(recorded))
    test(`the current code keeps the ${part} of ${release.version}`, () => {
      assert.equal(findLosses(facts, current[part], part), []);
    });

  test(`the records of ${release.version} are what its commit gives, so no edit to them hides a loss`, async () => {
    const released = await installRelease(release);
    assert.equal(await describeSurface(released), recorded);
    assert.equal(readDeclarations(released.packageRoot), readRecord(release, 'declarations'));
  });
}

test.run();
