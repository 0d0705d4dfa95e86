// Random edits under plugins of every kind, with each build compared to a clean one.
// LOCUS_EDIT_STEPS sets the length of the run, LOCUS_EDIT_SEED its seed, and LOCUS_EDIT_RUNNER picks one runner.
import { isDeepStrictEqual } from 'node:util';
import { build } from '@locus/nx/compiler';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { attempt } from '../packages/compiler/base/files.ts';
import { followRandomEdits } from '../packages/compiler/test/random-edits.ts';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { LOCUS, toml } from '../tools/testing/sandbox.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { PLUGIN_FILES, PLUGIN_KINDS } from './plugin-kinds.ts';

const { LOCUS_EDIT_STEPS, LOCUS_EDIT_RUNNER } = process.env;
const SOURCES = ['app/a.locus', 'app/b.locus', 'app/sub/c.locus', 'lib/d.locus'];
/** Each kind alone, since one that sees everything would hide what another is spared. Then all together. */
const LINE_UPS = [...Object.keys(PLUGIN_KINDS).map((kind) => [kind]), Object.keys(PLUGIN_KINDS)];

const describe = (diagnostics) =>
  diagnostics.map(({ filePath, line, column, message }) => `${filePath}:${line}:${column} ${message}`);
const lastDiagnostics = (text) => describe(JSON.parse(text.match(/^\{"diagnostics".*\}$/gm).at(-1)).diagnostics);

/** A watcher may be in the middle of a build, when files come and go. Gives the state that it gets to. */
async function caughtUp(actual, expected) {
  const isThere = () => isDeepStrictEqual(attempt(actual), expected);
  return eventually('the watcher', isThere).then(() => expected, actual);
}

/** `start` gives a function that builds, and tells what the build reported. */
const RUNNERS = {
  locus: {
    steps: 60,
    start: async (workspace) => () => lastDiagnostics(workspace.locus('build --src app --errors json').stderr),
  },
  watcher: {
    steps: 60,
    async start(workspace) {
      const watcher = await Server.watching(workspace, [LOCUS, 'build', '--src', 'app', '--watch', '--errors', 'json']);
      return Object.assign(() => lastDiagnostics(watcher.output), { isWatching: true, stop: () => watcher.stop() });
    },
  },
  nx: {
    steps: 20,
    start: async (workspace) => () =>
      lastDiagnostics(workspace.nx('run app:locus-build --errors=json --excludeTaskDependencies').output),
  },
};

for (const [name, runner] of Object.entries(RUNNERS).filter(([one]) => one === (LOCUS_EDIT_RUNNER ?? one))) {
  test(`with plugins, every build under ${name} equals a clean one`, async () => {
    const steps = Number(LOCUS_EDIT_STEPS ?? runner.steps);
    const workspace = new NxWorkspace({
      ...PLUGIN_FILES,
      'app/Locus.toml': toml('app', 'app'),
      'app/imports.locus': 'import "../lib"',
      'app/public/note.txt': 'Seen: ',
      'lib/Locus.toml': toml('library', 'lib'),
    });
    const run = await runner.start(workspace);
    let step = 0;
    const seen = await followRandomEdits(SOURCES, steps, async (sources, label) => {
      const lineUp = LINE_UPS[Math.floor((step++ * LINE_UPS.length) / steps)];
      const files = {
        ...sources,
        'app/public/other.txt': `Other ${Math.floor(step / 3)}: `,
        'app/locus.plugins.json': JSON.stringify(lineUp.map((kind) => `../tools/${kind}.js`)),
      };
      for (const [file, text] of Object.entries(files))
        if (!workspace.has(file) || workspace.read(file) !== text) workspace.write({ [file]: text });

      workspace.remove('../clean');
      const clean = await build({
        projectRoot: workspace.path('app'),
        outDir: workspace.path('../clean'),
        cache: false,
      });
      const outcome = (diagnostics, folder) => ({ diagnostics, output: clean.ok && workspace.snapshot(folder) });
      const expected = outcome(describe(clean.diagnostics), '../clean');
      const actual = () => outcome(run(), 'app/generated');
      const got = run.isWatching ? await caughtUp(actual, expected) : actual();
      assert.equal(got, expected, `${label}, with ${lineUp.join()}`);
      return clean.ok;
    }).finally(() => run.stop?.());
    assert.ok(seen.ok > steps / 3, JSON.stringify(seen));
  });
}

test.run();
