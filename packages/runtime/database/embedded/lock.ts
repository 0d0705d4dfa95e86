import { createHash, randomBytes, randomInt } from 'node:crypto';
import { chmodSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '../../errors.ts';

// The lock is a socket that its holder listens on. The system closes it however the process ends, so no guess from
// a process id or a file's age can take it from a live holder, or keep it for a dead one.

const CLAIM = /^lock-(\d+)-[\da-f]+$/;
const ATTEMPTS = 4;

interface Held {
  /** Takes the connections of processes that want the database too. */
  onVisitor(welcome: (socket: Socket) => void): void;
  release(): void;
}

interface Taken {
  holder: string;
  /** The holder's socket, until `forget` is called. */
  path: string;
  forget(): void;
}

function listen(path: string, file?: string): Promise<Held> {
  let visit = (socket: Socket): void => void socket.destroy();
  const server = createServer((socket) => visit(socket.on('error', () => undefined))).unref();
  const release = (): void => {
    server.close();
    if (file !== undefined) rmSync(file, { force: true });
  };
  return new Promise((resolve, reject) =>
    server.once('error', reject).listen(path, () => {
      if (file !== undefined) chmodSync(file, 0o600);
      resolve({ onVisitor: (welcome) => (visit = welcome), release });
    }),
  );
}

function answers(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => resolve(socket.destroy().destroyed));
    socket.on('error', (error) => resolve(!/^(ECONNREFUSED|ENOENT|ENOTSOCK)$/.test(codeOf(error) ?? '')));
  });
}

/** Each contender first puts up its own claim and then looks for others, so two can never both win. Gives the rival's name. */
async function claim(folder: string, shortPath: string): Promise<Held | string> {
  for (let attempt = 1; ; attempt++) {
    const own = `lock-${process.pid}-${randomBytes(4).toString('hex')}`;
    const held = await listen(join(shortPath, own), join(folder, own));
    let rival: string | undefined;
    for (const name of readdirSync(folder).filter((entry) => entry !== own && CLAIM.test(entry))) {
      if (await answers(join(shortPath, name))) rival = name;
      else rmSync(join(folder, name), { force: true });
    }
    if (rival === undefined) return held;
    held.release();
    if (attempt === ATTEMPTS) return rival;
    await setTimeout(randomInt(20, 150));
  }
}

/** A socket's path may have only about 100 bytes, so a longer one goes through a link. */
function shortcutTo(folder: string): Pick<Taken, 'path' | 'forget'> {
  if (Buffer.byteLength(folder) < 75) return { path: folder, forget: () => undefined };
  const detour = mkdtempSync(join(tmpdir(), 'locus-'));
  symlinkSync(folder, join(detour, 'd'));
  return { path: join(detour, 'd'), forget: () => rmSync(detour, { recursive: true, force: true }) };
}

export async function lockFolder(folder: string): Promise<Held | Taken> {
  if (process.platform === 'win32') {
    const path = `\\\\.\\pipe\\locus-${createHash('sha256').update(realpathSync.native(folder)).digest('hex')}`;
    return listen(path).catch(() => ({ holder: 'another process', path, forget: () => undefined }));
  }
  const shortcut = shortcutTo(folder);
  let outcome: Held | string | undefined;
  try {
    outcome = await claim(folder, shortcut.path);
  } finally {
    if (typeof outcome !== 'string') shortcut.forget();
  }
  return typeof outcome === 'string'
    ? { ...shortcut, holder: `process ${CLAIM.exec(outcome)?.[1]}`, path: join(shortcut.path, outcome) }
    : outcome;
}
