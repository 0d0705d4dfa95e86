import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { PGlite } from '@electric-sql/pglite';
import { SetupError, codeOf } from '../../errors.ts';
import type { Source } from '../connection.ts';
import { extensionToPreload, offerExtensions, type Preload } from './extensions.ts';
import { lockFolder } from './lock.ts';
import { clusterIn, describeOtherMajor } from './major.ts';
import { Session } from './session.ts';
import { UPKEEP_SETTINGS } from './upkeep.ts';
import { Wire } from './wire.ts';

const LOGIN = { ssl: false, user: 'postgres', database: 'postgres' };
const RENAME_ATTEMPTS = 15;

/** It gets its name only when it is whole, so a process that is killed meanwhile leaves nothing broken. */
async function createCluster(cluster: string): Promise<void> {
  const draft = `${cluster}.new`;
  rmSync(draft, { recursive: true, force: true });
  await (await PGlite.create(draft)).close();
  // On Windows, a virus scanner that has one of the new files open holds up the renaming of their folder.
  for (let attempt = 1; ; attempt++) {
    try {
      return renameSync(draft, cluster);
    } catch (error) {
      if (attempt === RENAME_ATTEMPTS || !/^(EPERM|EBUSY)$/.test(codeOf(error) ?? '')) throw error;
      await setTimeout(attempt * 50);
    }
  }
}

/**
 * Node 20 optimises wasm that only starts PostgreSQL, and a short command then waits for that to end. What queries use
 * still passes this threshold soon. A later V8 has a higher one, and might not know the flag.
 */
function optimiseOnlyHotWasm(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--wasm-tiering-budget=100000000');
}

async function startCluster(cluster: string, preload?: Preload): Promise<PGlite> {
  const settings = [
    // A migration locks each table and index that it makes, and an app may have thousands.
    'max_locks_per_transaction=2048',
    ...UPKEEP_SETTINGS,
    ...(preload ? [`shared_preload_libraries=${preload.name}`] : []),
  ];
  const database = await PGlite.create(cluster, {
    startParams: [...PGlite.defaultStartParams, ...settings.flatMap((setting) => ['-c', setting])],
    extensions: preload ? { [preload.name]: preload.archive } : {},
  });
  offerExtensions(database);
  return database;
}

async function openCluster(folder: string): Promise<PGlite> {
  optimiseOnlyHotWasm();
  const otherMajor = describeOtherMajor(folder);
  if (otherMajor) throw new SetupError(`${otherMajor.problem} ${otherMajor.fix}`);
  const cluster = clusterIn(folder);
  if (!existsSync(cluster)) {
    writeFileSync(join(folder, '.gitignore'), '*\n');
    await createCluster(cluster);
  }
  const database = await startCluster(cluster);
  const preload = await extensionToPreload(database);
  if (!preload) return database;
  await database.close();
  return startCluster(cluster, preload);
}

/** `pg` would connect it to a host and a port. */
function socketTo(path: string): Socket {
  const socket = new Socket();
  const connect = socket.connect.bind(socket);
  return Object.assign(socket, { connect: () => connect(path) });
}

/** Lets a command in another process use the database through the lock's socket. */
function lend(socket: Socket, session: Session): void {
  const wire = new Wire(session);
  pipeline(socket.unref(), wire, socket, () => wire.destroy());
}

export async function openEmbedded(folder: string, mayBorrow: boolean): Promise<Source> {
  mkdirSync(folder, { recursive: true });
  const lock = await lockFolder(folder);
  if ('holder' in lock) {
    if (mayBorrow)
      return {
        config: { ...LOGIN, stream: () => socketTo(lock.path) },
        isBorrowed: true,
        close: async () => lock.forget(),
      };
    lock.forget();
    throw new SetupError(
      `The database in ${folder} is in use by ${lock.holder}. Stop that first, or set DATABASE_URL to share a PostgreSQL server.`,
    );
  }
  const opening = openCluster(folder).then((database) => Session.start(database));
  lock.onVisitor(
    (socket) =>
      void opening.then(
        (session) => lend(socket, session),
        () => socket.destroy(),
      ),
  );
  try {
    const session = await opening;
    return {
      config: { ...LOGIN, stream: () => new Wire(session) },
      close: () => session.close().finally(() => lock.release()),
    };
  } catch (error) {
    lock.release();
    throw error;
  }
}
