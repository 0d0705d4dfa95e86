import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { installPrograms } from './installed-workspace.ts';
import { Sandbox } from './sandbox.ts';

/** It has its own process, because the test blocks while npm runs. Without uplinks, it asks no other registry. */
const SERVER = `
  const [, verdaccio, storage] = process.argv;
  require(verdaccio)
    .runServer({
      storage,
      self_path: storage,
      configPath: storage + '/config.yaml',
      uplinks: {},
      packages: { '**': { access: '$all', publish: '$all' } },
      web: { enable: false },
      log: { type: 'stdout', level: 'fatal' },
    })
    .then((server) => server.listen(0, '127.0.0.1', () => process.send(server.address().port)));`;

/** Runs `work` with an .npmrc that leads a scope to a new, empty npm registry on loopback. */
export async function withRegistry(scope: string, work: (npmrc: string) => void): Promise<void> {
  const verdaccio = join(dirname(installPrograms(['verdaccio@6'])), 'verdaccio');
  const server = spawn(process.execPath, ['-e', SERVER, verdaccio, new Sandbox().root], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  try {
    const [port] = (await Promise.race([once(server, 'message'), once(server, 'exit')])) as [number];
    if (server.exitCode !== null) throw new Error('The registry did not start.');
    const host = `//127.0.0.1:${port}/`;
    work(`${scope}:registry=http:${host}\n${host}:_authToken=anyone\nnoproxy=127.0.0.1\n`);
  } finally {
    server.kill();
  }
}
