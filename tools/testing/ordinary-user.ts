// Permissions do not hold for root. So under root, a test of permissions runs its commands as `nobody`.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { REPOSITORY, succeeds } from '../process.ts';
import { Sandbox, type Variables } from './sandbox.ts';

export interface OrdinaryUser {
  /** Makes each Node process that gets these variables run as the user. */
  env: Variables;
  /** The `locus` program, at a place that the user may read. */
  locus: string;
}

let readablePackage: string | undefined;

function nobody(): { uid: number; gid: number } {
  const idOf = (flag: string): number => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

function giveToNobody(sandbox: Sandbox): void {
  const { uid, gid } = nobody();
  chmodSync(dirname(dirname(sandbox.root)), 0o711);
  execFileSync('chown', ['-R', '-h', `${uid}:${gid}`, dirname(sandbox.root)]);
}

/** The repository itself, or a copy if it lies in a private folder such as root's home. */
function findReadablePackage(): string {
  if (succeeds('test', ['-r', join(REPOSITORY, 'dist/cli.cjs')], { ...nobody(), cwd: '/' })) return REPOSITORY;
  const copy = new Sandbox();
  for (const name of [
    'package.json',
    'node_modules',
    'packages/nx',
    ...manifest.files.filter((file) => !file.includes('*')),
  ])
    cpSync(join(REPOSITORY, name), copy.path(name), { recursive: true, verbatimSymlinks: true });
  giveToNobody(copy);
  return copy.root;
}

/** Hands the sandbox, with the files that it has now, to a user who is not root. */
export function ordinaryUserIn(sandbox: Sandbox): OrdinaryUser {
  if (process.getuid?.() !== 0) return { env: {}, locus: join(REPOSITORY, 'bin/locus.js') };
  readablePackage ??= findReadablePackage();
  for (const [link, target] of Object.entries({
    'node_modules/nx': 'node_modules/nx',
    'node_modules/@locus/nx': '.',
  })) {
    if (!sandbox.has(link)) continue;
    sandbox.remove(link);
    sandbox.link(link, join(readablePackage, target));
  }
  const { uid, gid } = nobody();
  sandbox.write({
    '../leave-root.cjs': `if (process.getuid() === 0) { process.setgroups([]); process.setgid(${gid}); process.setuid(${uid}); }`,
  });
  giveToNobody(sandbox);
  return {
    env: {
      NODE_OPTIONS: `--require ${JSON.stringify(sandbox.path('../leave-root.cjs'))}`,
      HOME: dirname(sandbox.root),
    },
    locus: join(readablePackage, 'bin/locus.js'),
  };
}
