// Writes the records of each release, from a build of the release's own commit.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { run } from '../process.ts';
import { installRelease } from './installation.ts';
import { RELEASES } from './releases.ts';
import { readDeclarations } from './surface/declarations.ts';
import { describeSurface, recordFile } from './surface/index.ts';

function write(file: string, record: object): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify(record));
  run('npx', ['prettier', '--write', file]);
}

for (const release of RELEASES) {
  const installation = await installRelease(release);
  write(recordFile(release, 'surface'), await describeSurface(installation));
  write(recordFile(release, 'declarations'), readDeclarations(installation.packageRoot));
}
