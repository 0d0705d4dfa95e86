import { join, sep } from 'node:path';
import { startOf } from '../ast/helpers.ts';
import { describeCause } from '../files.ts';
import type { Job } from '../job.ts';
import type { Content } from '../output/content.ts';
import type { BuildPlugins } from '../plugins/index.ts';
import { WEB_ROOT, addressOf } from './manifest.ts';
import type { BuiltAssets } from './stage.ts';

function listRoots({ inputs, reporter, projectRoot }: Job, roots: string[]): Map<string, Content> {
  const listed = new Map<string, Content>();
  for (const root of roots) {
    const folder = join(projectRoot, root);
    for (const file of inputs.assets(root)) {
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
  const { roots, isConfigured } = plugins.assetPlan;
  const listed = listRoots(job, roots);
  if (isConfigured) return plugins.buildAssets(listed);
  const names = [...listed.keys()].flatMap((path) => (path.startsWith(WEB_ROOT) ? path.slice(WEB_ROOT.length) : []));
  return { files: listed, addresses: new Map(names.map((name) => [name, `/${addressOf(name)}`])) };
}
