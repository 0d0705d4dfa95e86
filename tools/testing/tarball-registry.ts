// A read-only npm registry on the loopback address. It is a program of its own, because tests block while commands run.
// Its arguments are the tarballs of one package's versions, oldest first.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const packages = process.argv.slice(2).map((path) => {
  const text = execFileSync('tar', ['-xzOf', path, 'package/package.json'], { encoding: 'utf8' });
  const manifest = JSON.parse(text) as { name: string; version: string };
  return { manifest, tarball: readFileSync(path), address: `/${manifest.name}/-/${manifest.version}.tgz` };
});
const latest = packages.at(-1)?.manifest;

function describeVersions(origin: string): string {
  const versions = packages.map(({ manifest, tarball, address }): [string, object] => {
    const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
    return [manifest.version, { ...manifest, dist: { tarball: origin + address, integrity } }];
  });
  return JSON.stringify({
    name: latest?.name,
    'dist-tags': { latest: latest?.version },
    versions: Object.fromEntries(versions),
  });
}

const server = createServer(({ url = '', headers }, response) => {
  const path = decodeURIComponent(url);
  const body =
    path === `/${latest?.name}`
      ? describeVersions(`http://${headers.host}`)
      : packages.find(({ address }) => address === path)?.tarball;
  response.writeHead(body ? 200 : 404, { 'Cache-Control': 'no-store' }).end(body);
});
server.listen(0, '127.0.0.1', () => {
  console.log(`Serving http://127.0.0.1:${(server.address() as AddressInfo).port}, as a registry.`);
});
