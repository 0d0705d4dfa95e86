import { createHash, randomBytes, randomInt } from 'node:crypto';
import { mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SetupError, codeOf } from '../../errors.ts';

// The lock is a socket that its holder listens on. The system closes it however the process ends, so no guess from
// a process id or a file's age can take it from a live holder, or keep it for a dead one.

const CLAIM = /^lock-(\d+)-[\da-f]+$/;
const ATTEMPTS = 4;

type Release = () => void;

function listen(path: string): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy());
    server.once('error', reject).listen(path, () => resolve(server.unref()));
  });
}

function answers(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => resolve(socket.destroy().destroyed));
    socket.on('error', (error) => resolve(!/^(ECONNREFUSED|ENOENT|ENOTSOCK)$/.test(codeOf(error) ?? '')));
  });
}

function inUse(folder: string, holder: string): SetupError {
  return new SetupError(
    `The database in ${folder} is in use by ${holder}. Stop that first, or set DATABASE_URL to share a PostgreSQL server.`,
  );
}

/** Each contender first puts up its own claim and then looks for others, so two can never both win. */
async function claim(folder: string, shortPath: string): Promise<Release> {
  for (let attempt = 1; ; attempt++) {
    const own = `lock-${process.pid}-${randomBytes(4).toString('hex')}`;
    const server = await listen(join(shortPath, own));
    const release = (): void => {
      server.close();
      rmSync(join(folder, own), { force: true });
    };
    let rival: string | undefined;
    for (const name of readdirSync(folder).filter((entry) => entry !== own && CLAIM.test(entry))) {
      if (await answers(join(shortPath, name))) rival = name;
      else rmSync(join(folder, name), { force: true });
    }
    if (rival === undefined) return release;
    release();
    if (attempt === ATTEMPTS) throw inUse(folder, `process ${CLAIM.exec(rival)?.[1]}`);
    await setTimeout(randomInt(20, 150));
  }
}

export async function lockFolder(folder: string): Promise<Release> {
  if (process.platform === 'win32') {
    const id = createHash('sha256').update(realpathSync.native(folder)).digest('hex');
    const server = await listen(`\\\\.\\pipe\\locus-${id}`).catch(() =>
      Promise.reject(inUse(folder, 'another process')),
    );
    return () => server.close();
  }
  if (Buffer.byteLength(folder) < 75) return claim(folder, folder);
  // A socket's path may have only about 100 bytes.
  const detour = mkdtempSync(join(tmpdir(), 'locus-'));
  try {
    symlinkSync(folder, join(detour, 'd'));
    return await claim(folder, join(detour, 'd'));
  } finally {
    rmSync(detour, { recursive: true, force: true });
  }
}
