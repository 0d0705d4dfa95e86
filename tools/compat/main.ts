// Takes the packed package through a user's first hour on other versions of Node and Nx, and with pnpm.
// Arguments pick setups by name. Without any, all are run.
import { delimiter, join } from 'node:path';
import { REPOSITORY, succeeds } from '../process.ts';
import { QUIET_INSTALLS, installPrograms, type PackageManager } from '../testing/installed-workspace.ts';
import { packRepository } from '../testing/pack.ts';
import { cleanEnvironment } from '../testing/sandbox.ts';

interface Setup {
  node: string;
  nx: string;
  /** npm is used where this is missing. */
  pnpm?: string;
}

/** The exact versions are the lower bounds that package.json declares. */
const SETUPS: Record<string, Setup> = {
  oldest: { node: '20.19.0', nx: '23.3.0' },
  node22: { node: '22', nx: '24' },
  node24: { node: '24', nx: '24' },
  pnpm: { node: '24', nx: '24', pnpm: '12' },
  'pnpm-nx23': { node: '22.12.0', nx: '23', pnpm: '10' },
};

function passes(name: string, { node, nx, pnpm }: Setup, tarball: string): boolean {
  const programs = installPrograms([`node@${node}`, ...(pnpm ? [`pnpm@${pnpm}`] : [])]);
  const manager: PackageManager = pnpm ? 'pnpm' : 'npm';
  const env = cleanEnvironment({
    ...QUIET_INSTALLS,
    PATH: `${programs}${delimiter}${process.env['PATH']}`,
    LOCUS_COMPAT: JSON.stringify({ tarball, nx, manager }),
  });
  console.log(`== ${name}`);
  const args = ['--import', 'tsx', 'tools/compat/test/flow.test.ts'];
  return succeeds(join(programs, 'node'), args, { cwd: REPOSITORY, env, stdio: 'inherit' });
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SETUPS);
const unknown = wanted.find((name) => !Object.hasOwn(SETUPS, name));
if (unknown !== undefined) {
  console.error(`There is no setup '${unknown}'. Give some of: ${Object.keys(SETUPS).join(', ')}.`);
  process.exit(2);
}

const tarball = packRepository();
const failed = Object.entries(SETUPS).filter(([name, setup]) => wanted.includes(name) && !passes(name, setup, tarball));
console.log(failed.length > 0 ? `Failed: ${failed.map(([name]) => name).join(', ')}` : 'All setups passed.');
process.exitCode = Number(failed.length > 0);
