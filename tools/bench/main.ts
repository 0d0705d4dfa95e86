// Runs the named benchmarks, or all but the longest. docs/performance.md has the method.
import { availableParallelism, cpus } from 'node:os';
import { benchAssets } from './assets.ts';
import { benchEndurance } from './endurance.ts';
import { benchBatchPlugins, benchMonorepo, benchRecords, benchScale } from './monorepo.ts';
import { benchPlugins, benchProject, benchSizes } from './project.ts';
import { benchKeystroke, benchWatch, benchWatchMemory, benchWatchPlugins } from './watch.ts';
import { benchWorkflows } from './workflows.ts';

const BENCHMARKS = new Map<string, () => unknown>(
  Object.entries({
    project: benchProject,
    sizes: benchSizes,
    plugins: benchPlugins,
    monorepo: benchMonorepo,
    'batch-plugins': benchBatchPlugins,
    records: benchRecords,
    scale: benchScale,
    workflows: benchWorkflows,
    endurance: benchEndurance,
    assets: benchAssets,
    watch: benchWatch,
    'watch-plugins': benchWatchPlugins,
    keystroke: benchKeystroke,
    'watch-memory': benchWatchMemory,
  }),
);

const names =
  process.argv.length > 2
    ? process.argv.slice(2)
    : [
        'project',
        'sizes',
        'plugins',
        'monorepo',
        'batch-plugins',
        'records',
        'workflows',
        'assets',
        'watch',
        'watch-plugins',
        'keystroke',
      ];
const unknown = names.find((name) => !BENCHMARKS.has(name));
if (unknown === undefined) {
  console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
  for (const name of names) await BENCHMARKS.get(name)?.();
} else {
  console.error(`There is no benchmark '${unknown}'. Choose from: ${[...BENCHMARKS.keys()].join(', ')}.`);
  process.exitCode = 2;
}
