import { join } from 'node:path';
import { describeCause } from '../files.ts';
import type { Job } from '../job.ts';
import { scanFile, type Content } from '../output/content.ts';
import type { BuildPlugins } from '../plugins/index.ts';
import { WEB_ROOT, addressOf } from './manifest.ts';
import type { BuiltAssets } from './stage.ts';

/** Up to this much, small files stay in memory from their hashing to their writing. */
const HELD_BYTES = 64 * 1024 ** 2;

function listRoots({ inputs, reporter, projectRoot }: Job, roots: string[], room: number): Map<string, Content> {
  const listed = new Map<string, Content>();
  let held = 0;
  for (const root of roots) {
    const folder = join(projectRoot, root);
    for (const file of inputs.assets(root)) {
      const path = `${root}/${file}`;
      try {
        const { bytes, ...copy } = scanFile(`${folder}/${file}`);
        inputs.add({ kind: 'file', path, seen: copy.hash });
        listed.set(path, bytes && (held += bytes.length) < room ? bytes : copy);
      } catch (error) {
        reporter.report(
          'unreadable-file',
          { file: path, line: 1, column: 1 },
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
  // Bytes would have to be copied to the plugins' thread and back.
  const listed = listRoots(job, roots, isConfigured ? 0 : HELD_BYTES);
  if (isConfigured) return plugins.buildAssets(listed);
  const names = [...listed.keys()].flatMap((path) => (path.startsWith(WEB_ROOT) ? path.slice(WEB_ROOT.length) : []));
  return { files: listed, addresses: new Map(names.map((name) => [name, `/${addressOf(name)}`])) };
}
