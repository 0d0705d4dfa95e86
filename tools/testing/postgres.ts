import { execFileSync, type ExecFileSyncOptions } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import pg from 'pg';
import { globSync } from 'tinyglobby';

function findProgram(name: string): string {
  const onPath = (process.env['PATH'] ?? '').split(delimiter).map((folder) => join(folder, name));
  const found = [...onPath, ...globSync(`*/bin/${name}`, { cwd: '/usr/lib/postgresql', absolute: true })].find(
    existsSync,
  );
  if (found === undefined) throw new Error(`These tests need PostgreSQL, and ${name} was not found. Install it.`);
  return found;
}

function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** A PostgreSQL server of the test's own, on the loopback address. It is gone when the process ends. */
export class Postgres {
  private readonly folder = mkdtempSync(join(tmpdir(), 'locus-postgres-'));
  private readonly options: ExecFileSyncOptions = { cwd: this.folder, stdio: 'ignore' };
  private readonly port: number;
  private databases = 0;

  private constructor(port: number) {
    this.port = port;
    // PostgreSQL refuses to run as root.
    if (process.getuid?.() === 0) {
      const [uid = 0, gid = 0] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
      chownSync(this.folder, uid, gid);
      Object.assign(this.options, { uid, gid });
    }
    execFileSync(
      findProgram('initdb'),
      '-D data -U locus -A trust -E UTF8 --locale=C.UTF-8 --no-sync'.split(' '),
      this.options,
    );
    this.start();
    process.on('exit', () => {
      this.stop();
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  static async launch(): Promise<Postgres> {
    return new Postgres(await freePort());
  }

  /** `extra` are more options for the server. */
  start(extra = ''): void {
    // A zone other than UTC shows up any code that relies on it.
    const settings = `-p ${this.port} -h 127.0.0.1 -k '' -c fsync=off -c timezone=Asia/Kathmandu ${extra}`;
    execFileSync(findProgram('pg_ctl'), ['start', '-w', '-D', 'data', '-l', 'log', '-o', settings], this.options);
  }

  /** `immediate` is a crash, and `fast` an orderly restart's first half. */
  stop(mode: 'immediate' | 'fast' = 'immediate'): void {
    execFileSync(findProgram('pg_ctl'), ['stop', '-w', '-D', 'data', '-m', mode], this.options);
  }

  /** Restarts it with TLS, under a certificate for `localhost` that nobody has signed. Gives the certificate's path. */
  useTls(): string {
    const request =
      'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
    execFileSync('openssl', `${request} -keyout data/server.key -out data/server.crt`.split(' '), this.options);
    writeFileSync(join(this.folder, 'data/pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n');
    this.stop();
    this.start('-c ssl=on');
    return join(this.folder, 'data/server.crt');
  }

  /** The address of a new, empty database. */
  async database(): Promise<string> {
    const [server, name] = [`postgres://locus@127.0.0.1:${this.port}`, `app${++this.databases}`];
    await query(`${server}/postgres`, `CREATE DATABASE ${name}`);
    return `${server}/${name}`;
  }
}

export async function query(url: string, text: string): Promise<unknown[]> {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows as unknown[];
}
