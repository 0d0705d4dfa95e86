import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, toml } from '../../../tools/testing/sandbox.ts';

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

const FILES = {
  'lib/Locus.toml': toml('library', 'lib'),
  'lib/a.locus': entity('Shared'),
  'app/Locus.toml': toml('app', 'app'),
  'app/a.locus': 'import "lib"\npage Home {\n  ui {\n    <p>Two\n      lines</p>\n  }\n}\n',
  'app/locus.plugins.js': "export default { inputs: { files: ['../data/*'] }, plugins: ['installed'] };",
  'data/a.csv': '1',
  'node_modules/installed/package.json': { name: 'installed', version: '1.0.0' },
  'node_modules/installed/index.js':
    "module.exports = { name: 'i', buildStart(ctx) { ctx.writeArtifact('a.csv', ctx.readFile('../data/a.csv')); } };",
};

test('a second checkout gets every output from a shared cache, without compiling', async () => {
  const server = spawn(process.execPath, ['-e', SERVER]);
  try {
    const [port] = await once(server.stdout, 'data');
    const env = {
      NX_SELF_HOSTED_REMOTE_CACHE_SERVER: `http://127.0.0.1:${Number(port)}`,
      NX_SELF_HOSTED_REMOTE_CACHE_ACCESS_TOKEN: 'token',
      NO_PROXY: '127.0.0.1',
    };
    const [first, second] = [new NxWorkspace(FILES), new NxWorkspace(FILES, { name: 'somewhere else' })];
    assert.equal(first.rebuilt(env), ['app', 'lib']);
    assert.equal(second.rebuilt(env), []);
    assert.not.ok(second.has('app/.locus'), 'the compiler ran');
    assert.equal(second.snapshot('app/generated'), first.snapshot('app/generated'));
    second.write({ 'app/a.locus': FILES['app/a.locus'].replaceAll('\n', '\r\n') });
    assert.equal(second.cleanBuild('app'), first.snapshot('app/generated'));
  } finally {
    server.kill();
  }
});

test.run();
