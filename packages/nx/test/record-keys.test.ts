// For random reads and random edits: whenever a read would see something else, the key from its record differs.
// Nx's part is played by a model here. The tests of staleness hold that model's assumptions against the real Nx.
import fs from 'node:fs';
import { dirname } from 'node:path';
import picomatch from 'picomatch';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { randomFrom } from '../../../tools/fuzz/random.ts';
import { Sandbox, toml } from '../../../tools/testing/sandbox.ts';
import { Inputs } from '../../compiler/cache/index.ts';
import { needsOfRecord } from '../graph/reads.ts';
import { neededRecord } from '../inputs/needed-record.ts';
import { missingFrom, isEmpty, printRecord, readRecord } from '../inputs/record.ts';
import { recordsFingerprint } from '../inputs/unindexed.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';

const FOLDERS = ['app/data', 'app/data/deep', 'app/private', 'app/[id]', 'shared', '../far'];
const NAMES = ['a.csv', '.b', 'c,d', 'deep', 'e (1).txt'];
const EDITS = ['write', 'write', 'remove', 'folder', 'link'];

function edit(sandbox, random) {
  const somewhere = () => sandbox.path(`${random.pick(FOLDERS)}/${random.pick(NAMES)}`);
  const [path, kind] = [somewhere(), random.pick(EDITS)];
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    if (kind !== 'write') fs.rmSync(path, { recursive: true, force: true });
    if (kind === 'write') fs.writeFileSync(path, String(random.below(3)));
    if (kind === 'folder') fs.mkdirSync(path);
    if (kind === 'link') fs.symlinkSync(somewhere(), path);
    return `${kind} ${path}`;
  } catch {
    return 'nothing, as a file stood in the way';
  }
}

/** The regular files that no link leads to, which is what Nx finds with a pattern. */
function plainFiles(sandbox, folder = '.') {
  return fs.readdirSync(sandbox.path(folder), { withFileTypes: true }).flatMap((entry) => {
    const path = folder === '.' ? entry.name : `${folder}/${entry.name}`;
    return entry.isDirectory() ? plainFiles(sandbox, path) : entry.isFile() ? path : [];
  });
}

function keyOf(sandbox) {
  const { inputs } = needsOfRecord('app', new WorkspaceFiles(sandbox.root)).needs;
  const patterns = inputs.flatMap(({ fileset }) =>
    fileset?.startsWith('{') ? fileset.replace('{workspaceRoot}/', '') : [],
  );
  const matched = plainFiles(sandbox).filter((path) => picomatch.isMatch(path, patterns, { dot: true }));
  const fingerprint = inputs.some(({ runtime }) => runtime) && recordsFingerprint('*', sandbox.root);
  return JSON.stringify([inputs, matched.map((path) => [path, sandbox.read(path)]), fingerprint]);
}

for (const seed of [1, 2]) {
  test(`a key follows what was read, from seed ${seed}`, () => {
    const random = randomFrom(seed);
    const sandbox = new Sandbox({ '.gitignore': 'private\n', 'app/Locus.toml': toml('app', 'app') });
    const projectRoot = sandbox.path('app');
    const probe = (input) =>
      new Inputs({ projectRoot, workspaceRoot: sandbox.root, cwd: sandbox.root, env: {} }).probe(input);
    let changes = 0;
    for (let round = 0; round < 150; round++) {
      const kind = random.pick(['file', 'entry', 'listing', 'tree']);
      const place = `${random.pick(FOLDERS)}${kind === 'file' || kind === 'entry' ? `/${random.pick(NAMES)}` : ''}`;
      const input = { kind, path: `../${place}` };
      const record = neededRecord([{ input, absolute: sandbox.path(place) }], {
        projectRoot,
        files: new WorkspaceFiles(sandbox.root),
      });
      sandbox.write({ 'app/locus.inputs.json': printRecord(record) });
      assert.ok(isEmpty(missingFrom(readRecord(projectRoot).record, record)));
      for (let step = 0; step < 8; step++) {
        const [seen, key] = [probe(input), keyOf(sandbox)];
        const done = edit(sandbox, random);
        if (probe(input) === seen) continue;
        changes++;
        assert.is.not(keyOf(sandbox), key, `the ${kind} ${place} in round ${round}, after: ${done}`);
      }
    }
    assert.ok(changes > 30, `only ${changes} edits reached a read`);
  });
}

test.run();
