import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { INPUTS_FILE, relativePath } from '../../compiler/base/index.ts';
import { ancestors, findPackage, realPathAhead } from '../../compiler/project/index.ts';
import type { Command } from '../command.ts';

export const inputs: Command = {
  name: 'inputs',
  args: [],
  summary: `Record what the plugins of each project read, in its ${INPUTS_FILE}.`,
  flags: {
    check: { help: 'Write no record, and fail if one is out of date' },
    src: { value: 'DIR', help: 'Only the project in this folder (default: all of the workspace)' },
  },
  async run({ flags }) {
    const src = flags.get('src');
    const start = realPathAhead(resolve(src ?? '.'));
    const root = ancestors(start).find((folder) => existsSync(join(folder, 'nx.json')));
    if (root === undefined) {
      process.stdout.write(
        'There is no nx.json here or above. Only Nx needs records: locus build sees what it reads.\n',
      );
      return 0;
    }
    if (findPackage('nx', root) === undefined) {
      process.stderr.write(`Nx is not installed in ${root}. Install the workspace's packages first.\n`);
      return 1;
    }
    const { spawn } = await import('node:child_process');
    const entry = fileURLToPath(new URL('inputs.cjs', import.meta.url));
    const only = src === undefined ? [] : [`--only=${relativePath(root, start) || '.'}`];
    // Nx finds its workspace by the working directory, as it loads.
    const child = spawn(process.execPath, [entry, ...only, ...(flags.has('check') ? ['--check'] : [])], {
      cwd: root,
      stdio: 'inherit',
      windowsHide: true,
    });
    return new Promise((end, reject) => child.on('error', reject).on('close', (status) => end(status ?? 1)));
  },
};
