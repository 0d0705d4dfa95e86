// Many projects under the real `nx`.
import { NxWorkspace } from '../testing/nx-workspace.ts';
import { succeeded, type Files } from '../testing/sandbox.ts';
import { measure, ratio, type Case } from './measure.ts';
import { floorFiles, runCommandsFiles } from './rivals.ts';
import { HEAVY_PLUGIN, SMALL_PLUGINS, range, workload, type Shape } from './workload.ts';

const SHAPE: Shape = { apps: 200, libraries: 20, files: 10 };
const RUN_MANY = 'run-many -t locus-build';

function workspaceOf(shape: Shape, files: Files = {}): NxWorkspace {
  return new NxWorkspace({ ...workload(shape), ...files });
}

function running(workspace: NxWorkspace, args = RUN_MANY): Case {
  return { run: (env) => workspace.nx(args, env) };
}

function cold(workspace: NxWorkspace, { apps, libraries }: Shape): Case {
  const folders = [
    '.nx',
    ...range(libraries).map((n) => `libs/lib${n}/.locus`),
    ...range(apps).flatMap((n) => [`apps/app${n}/generated`, `apps/app${n}/.locus`]),
  ];
  return { ...running(workspace), prepare: () => folders.forEach((folder) => workspace.discard(folder)) };
}

export function benchMonorepo(): void {
  console.log(
    `${SHAPE.apps} apps of ${SHAPE.files} files and ${SHAPE.libraries} libraries, with no cache and no Nx daemon`,
  );
  const [ours, floor, commands] = [
    workspaceOf(SHAPE),
    workspaceOf(SHAPE, floorFiles(SHAPE)),
    workspaceOf(SHAPE, runCommandsFiles(SHAPE)),
  ];
  succeeded(ours.nx(RUN_MANY));
  for (const n of range(SHAPE.apps))
    floor.write({ [`../ready/app${n}`]: JSON.stringify(ours.snapshot(`apps/app${n}/generated`)) });

  const graph = (workspace: NxWorkspace): Case => ({
    ...running(workspace, 'show projects'),
    prepare: () => workspace.discard('.nx'),
  });
  const results = measure({
    graph: graph(ours),
    'graph, project.json': graph(floor),
    cold: cold(ours, SHAPE),
    'cold, floor': cold(floor, SHAPE),
    'cold, run-commands': { ...cold(commands, SHAPE), rounds: 1 },
  });
  ratio('graph / project.json', results.graph, results['graph, project.json']);
  ratio('cold / floor', results.cold, results['cold, floor']);
  ratio('run-commands / cold', results['cold, run-commands'], results.cold);

  for (const daemon of [false, true]) {
    console.log(`The same when nothing has changed, ${daemon ? 'with' : 'without'} the daemon`);
    for (const workspace of [ours, floor]) {
      if (daemon) workspace.useDaemon();
      succeeded(workspace.nx(RUN_MANY));
    }
    const again = measure({
      graph: running(ours, 'show projects'),
      'graph, project.json': running(floor, 'show projects'),
      'all hits': running(ours),
      'all hits, floor': running(floor),
    });
    ratio('graph / project.json', again.graph, again['graph, project.json']);
    ratio('all hits / floor', again['all hits'], again['all hits, floor']);
  }
}

export function benchBatchPlugins(): void {
  console.log(`${SHAPE.apps} apps, cold, with plugins in the workspace's configuration`);
  const heavy = workspaceOf(SHAPE, HEAVY_PLUGIN).linkPackages('prettier');
  const results = measure({
    none: cold(workspaceOf(SHAPE), SHAPE),
    'four plugins': cold(workspaceOf(SHAPE, SMALL_PLUGINS), SHAPE),
    prettier: { ...cold(heavy, SHAPE), rounds: 1 },
  });
  for (const name of ['four plugins', 'prettier'] as const) ratio(`${name} / none`, results[name], results.none);
}

const RECORDED_FILES = 40;

/** A plugin reads files of each app, which it names, or finds by listing their folder. Nothing declares them. */
function readingFiles(finds: 'named' | 'listed'): Files {
  const names = `[${range(RECORDED_FILES)
    .map((n) => `'${n}.txt'`)
    .join()}]`;
  const data = range(SHAPE.apps).flatMap((app) =>
    range(RECORDED_FILES).map((n): [string, string] => [`apps/app${app}/data/${n}.txt`, `${app} ${n}\n`]),
  );
  const plugin = `import fs from 'node:fs';
    export default [{ name: 'reader', onAfterGenerate(_, ctx) {
      const names = ${finds === 'named' ? names : "fs.readdirSync(ctx.projectRoot + '/data')"};
      ctx.writeArtifact('data.txt', names.map((name) => ctx.readFile('data/' + name)).join(''));
    } }];`;
  return { ...Object.fromEntries(data), 'locus.plugins.js': plugin };
}

export function benchRecords(): void {
  const plain = workspaceOf(SHAPE, readingFiles('named'));
  plain.remove('locus.plugins.js');
  const [named, listed] = [workspaceOf(SHAPE, readingFiles('named')), workspaceOf(SHAPE, readingFiles('listed'))];
  for (const workspace of [named, listed]) succeeded(workspace.locus('inputs', workspace.env));
  for (const daemon of [false, true]) {
    console.log(
      `${SHAPE.apps} apps that each read ${RECORDED_FILES} files, all hits, ${daemon ? 'with' : 'without'} the daemon`,
    );
    for (const workspace of [plain, named, listed]) {
      if (daemon) workspace.useDaemon();
      workspace.rebuilt();
      const missed = workspace.rebuilt();
      if (missed.length > 0) throw new Error(`These were built again: ${missed.join(', ')}`);
    }
    const results = measure({
      'no plugin': running(plain),
      'named files': running(named),
      'a listed folder': running(listed),
    });
    for (const name of ['named files', 'a listed folder'] as const)
      ratio(`${name} / no plugin`, results[name], results['no plugin']);
  }
}

export function benchScale(): void {
  const large = { ...SHAPE, apps: SHAPE.apps * 10 };
  console.log(`Ten times the apps: ${large.apps}`);
  const results = measure({
    small: { ...cold(workspaceOf(SHAPE), SHAPE), rounds: 1 },
    large: { ...cold(workspaceOf(large), large), rounds: 1 },
  });
  ratio('time, large / small', results.large, results.small);
  ratio('memory, large / small', results.large, results.small, 'megabytes');
}
