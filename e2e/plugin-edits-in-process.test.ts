// Random edits under plugins of every kind, built in this process, which is quick enough for thousands of steps.
// LOCUS_EDIT_STEPS sets the length of the run, and LOCUS_EDIT_SEED its seed.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { followRandomEdits } from '../packages/compiler/test/random-edits.ts';
import { LiveProject, runBuild, withHost } from '../packages/compiler/test/shared-host.ts';
import { Sandbox, toml } from '../tools/testing/sandbox.ts';
import { PLUGIN_FILES, PLUGIN_KINDS } from './plugin-kinds.ts';

const STEPS = Number(process.env.LOCUS_EDIT_STEPS ?? 400);
const STEPS_PER_LINE_UP = 12;
/** With few files, nearly every edit would move a declaration that a plugin has read, and little would be replayed. */
const SOURCES = Array.from({ length: 12 }, (_, index) => `${index % 4 ? 'app' : 'lib'}/f${index}.locus`);
const KINDS = Object.keys(PLUGIN_KINDS);
/** Each kind alone, since one that sees everything would hide what another is spared. Then all, and then in pairs. */
const LINE_UPS = [
  ...KINDS.map((kind) => [kind]),
  KINDS,
  ...KINDS.flatMap((_, distance) => KINDS.map((kind, index) => [kind, KINDS[(index + distance + 1) % KINDS.length]])),
].map((kinds) => [...new Set(kinds)]);

test(
  'with plugins, each build from the stored graph, and each of a watcher, equals a clean one',
  withHost(async (pluginHost) => {
    const sandbox = new Sandbox({
      ...PLUGIN_FILES,
      'app/Locus.toml': toml('app', 'app'),
      'app/imports.locus': 'import "../lib"',
      'app/public/note.txt': 'Seen: ',
      'app/public/other.txt': 'Other: ',
      'lib/Locus.toml': toml('library', 'lib'),
      ...Object.fromEntries(SOURCES.map((file) => [file, ''])),
    });
    const project = { projectRoot: sandbox.path('app'), cwd: sandbox.root, env: {}, onOutput: () => undefined };
    const single = { ...project, isolate: true, pluginHost, pluginCode: new Map(), goal: 'write' };
    const watcher = new LiveProject({ ...project, outDir: sandbox.path('watched'), goal: 'write', cache: 'none' });
    const outcome = ({ ok, diagnostics }, folder) => ({ diagnostics, output: ok && sandbox.snapshot(folder) });
    const replays = { stored: 0, watched: 0 };
    const isReplay = ({ pluginRuns }) => pluginRuns.length > 0 && pluginRuns.every((line) => line.endsWith('replayed'));
    let step = 0;

    const seen = await followRandomEdits(SOURCES, STEPS, async (sources, label) => {
      const lineUp = LINE_UPS[Math.floor(step++ / STEPS_PER_LINE_UP) % LINE_UPS.length];
      const plugins = JSON.stringify(lineUp.map((kind) => `../tools/${kind}.js`));
      sandbox.write({ ...sources, 'app/locus.plugins.json': plugins });
      for (const [file, text] of Object.entries(sources)) watcher.setText(sandbox.path(file), text);

      sandbox.remove('clean');
      const clean = await runBuild({ ...single, outDir: sandbox.path('clean'), cache: 'none' });
      const expected = outcome(clean, 'clean');
      const stored = await runBuild({ ...single, cache: 'no-skip' });
      assert.equal(
        outcome(stored, 'app/generated'),
        expected,
        `${label}, from the stored graph, with ${lineUp.join()}`,
      );
      const watched = await watcher.build();
      assert.equal(outcome(watched, 'watched'), expected, `${label}, in a watcher, with ${lineUp.join()}`);
      replays.stored += Number(isReplay(stored));
      replays.watched += Number(isReplay(watched));
      return clean.ok;
    }).finally(() => watcher.close());

    const counts = JSON.stringify({ ...seen, replays });
    if (process.env.LOCUS_EDIT_STEPS) console.log(counts);
    assert.ok(seen.ok > STEPS / 3 && Math.min(replays.stored, replays.watched) > STEPS / 10, counts);
  }),
);

test.run();
