import { join, resolve } from 'node:path';
import { DEFAULT_DIST } from '../../compiler/base/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import type { Command } from '../command.ts';
import { SRC_FLAG, appFolders, buildFirst } from '../project.ts';

export const bundle: Command = {
  name: 'bundle',
  args: [],
  summary: 'Build an app, and bundle it for production.',
  flags: { ...SRC_FLAG, out: { value: 'DIR', help: "The bundle's folder (default: dist, in the project)" } },
  async run(call) {
    const { writeDist } = await import('../../runner/bundle/dist.ts');
    if (!(await buildFirst(call))) return 1;
    const folders = appFolders(call);
    const dist = realPathAhead(resolve(call.flags.get('out') ?? join(folders.projectRoot, DEFAULT_DIST)));
    process.stdout.write(await writeDist({ ...folders, cwd: process.cwd(), env: { ...process.env } }, dist));
    return 0;
  },
};
