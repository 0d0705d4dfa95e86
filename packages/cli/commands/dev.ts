import { stopOnSignal } from '../../runner/signals.ts';
import type { Command } from '../command.ts';
import { SRC_FLAG, appFolders } from '../project.ts';

export const dev: Command = {
  name: 'dev',
  args: [],
  summary: 'Serve an app, and follow its sources. PORT and DATABASE_URL say where.',
  flags: { ...SRC_FLAG, port: { value: 'PORT', help: 'The port, in place of the variable (default: 3000)' } },
  async run(call) {
    const [{ loadEnvFiles }, { serveApp }] = await Promise.all([
      import('../../runner/env-files.ts'),
      import('../../runner/dev/serve.ts'),
    ]);
    const request = { ...appFolders(call), cwd: process.cwd(), env: { ...process.env } };
    loadEnvFiles(request.projectRoot);
    const port = call.flags.get('port');
    if (port !== undefined) process.env['PORT'] = port;
    await serveApp({ ...request, stop: stopOnSignal() });
    return 0;
  },
};
