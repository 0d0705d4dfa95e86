import { join, sep } from 'node:path';
import { startOf } from '../ast/index.ts';
import { describeCause } from '../base/index.ts';
import type { Content } from '../output/index.ts';
import type { AssetPlan, BuildPlugins, BuiltAssets } from '../plugins/index.ts';
import { WEB_ROOT, addressOf } from '../project/index.ts';
import type { Job } from './job.ts';

function listRoots({ inputs, reporter, projectRoot }: Job, { roots, expectedRoots }: AssetPlan): Map<string, Content> {
  const listed = new Map<string, Content>();
  for (const root of roots) {
    const folder = join(projectRoot, root);
    const files = inputs.assets(root);
    // A missing folder and an empty one are told alike, because git and Nx cannot tell them apart.
    const loc = files.length === 0 && expectedRoots.find((expected) => expected.root === root)?.loc;
    if (loc)
      reporter.report(
        'empty-asset-root',
        loc,
        `The project has no file in '${root}'. Mend the name, or take it out of 'assets.roots'.`,
      );
    for (const file of files) {
      const path = `${root}/${file}`;
      try {
        const copy = inputs.disk.scan(folder + sep + file.replaceAll('/', sep));
        inputs.add({ kind: 'file', path, seen: copy.hash });
        listed.set(path, copy);
      } catch (error) {
        reporter.report(
          'unreadable-file',
          startOf(path),
          `This cannot be read: ${describeCause(error)}. Mend it, or remove it.`,
        );
      }
    }
  }
  return listed;
}

/** Without a plugin or a setting for them, assets are copied as they are. */
export async function buildAssets(job: Job, plugins: BuildPlugins): Promise<BuiltAssets> {
  const plan = plugins.assetPlan;
  const listed = listRoots(job, plan);
  if (plan.isConfigured) return plugins.buildAssets(listed);
  const names = [...listed.keys()].flatMap((path) => (path.startsWith(WEB_ROOT) ? path.slice(WEB_ROOT.length) : []));
  return { files: listed, addresses: new Map(names.map((name) => [name, `/${addressOf(name)}`])) };
}
