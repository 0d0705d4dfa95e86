import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, toml } from '../../../tools/testing/sandbox.ts';
import { Server, eventually } from '../../../tools/testing/server.ts';

const workspace = new NxWorkspace({
  'a/Locus.toml': toml('app', 'a'),
  'a/main.locus': 'import "models"',
  'b/Locus.toml': toml('app', 'b'),
  'b/main.locus': 'import "models"',
  'b/project.json': {
    name: 'b',
    targets: { follow: { executor: '@locus/nx:build', cache: true, options: { watch: true } } },
  },
  'models/Locus.toml': toml('library', 'models'),
});
let edits = 0;

async function watches(line, apps) {
  const watcher = await Server.watching(workspace, [workspace.nxProgram, ...line.split(' ')], workspace.env);
  const name = `Note${edits++}`;
  workspace.write({ 'models/note.locus': entity(name) });
  for (const app of apps) {
    await eventually(
      () => `${name} in:\n${watcher.output}`,
      () => workspace.has(`${app}/generated/validation/${name}.ts`),
    );
    await eventually('the write to end', () => !workspace.has(`${app}/generated/.locus-lock`));
    assert.equal(workspace.snapshot(`${app}/generated`), workspace.cleanBuild(app));
  }
  await watcher.after(() => workspace.write({ 'models/note.locus': 'page {' }), /Failed with 1 error/);
  await watcher.after(() => workspace.remove('models/note.locus'), /Built/);
  await watcher.stop('SIGINT');
  return watcher.output;
}

test('the watch option follows a library, in a batch and without one', async () => {
  await watches('run a:locus-build --watch', ['a']);
  await watches('run a:locus-build --watch --batch=false', ['a']);
});

test('several projects are watched at once, each under its name', async () => {
  assert.match(await watches('run-many -t locus-build --watch', ['a', 'b']), /^b: Built/m);
});

test('a cached target that watches never comes from the cache', async () => {
  for (let run = 0; run < 2; run++) await watches('run b:follow', ['b']);
});

test.run();
