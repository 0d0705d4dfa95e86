import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Variables } from './sandbox.ts';

/** Nx's self-hosted cache protocol. It has its own process, because the test blocks while Nx runs. */
const SERVER = `
  const kept = new Map();
  const server = require('node:http').createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    if (request.headers.authorization !== 'Bearer token') return response.writeHead(401, { 'content-type': 'text/plain' }).end('No');
    if (request.method === 'GET') return response.writeHead(kept.has(request.url) ? 200 : 404).end(kept.get(request.url));
    kept.set(request.url, body);
    response.end();
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

/** Runs `work` with the variables that lead Nx to a new, empty remote cache on loopback. */
export async function withRemoteCache(work: (env: Variables) => void): Promise<void> {
  const server = spawn(process.execPath, ['-e', SERVER]);
  try {
    const [port] = (await once(server.stdout, 'data')) as [Buffer];
    work({
      NX_SELF_HOSTED_REMOTE_CACHE_SERVER: `http://127.0.0.1:${Number(port)}`,
      NX_SELF_HOSTED_REMOTE_CACHE_ACCESS_TOKEN: 'token',
      NO_PROXY: '127.0.0.1',
    });
  } finally {
    server.kill();
  }
}
