import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withLock } from '../../packages/compiler/output/lock.ts';
import { REPOSITORY, succeeds } from '../process.ts';
import { QUIET_INSTALLS } from '../testing/installed-workspace.ts';
import { Sandbox, succeeded, wordsOf, type Result, type Variables } from '../testing/sandbox.ts';
import type { Release } from './releases.ts';

const CACHE = join(REPOSITORY, 'node_modules/.cache/locus-releases');

/** One version of `@locus/nx`, in a `node_modules` that also has the packages that it runs on. */
export class Installation {
  private readonly modules: string;

  constructor(modules: string) {
    this.modules = modules;
  }

  get packageRoot(): string {
    return realpathSync(join(this.modules, '@locus/nx'));
  }

  get program(): string {
    return join(this.packageRoot, 'bin/locus.js');
  }

  /** Makes this the version that the sandbox's own code imports, in place of any other. */
  linkInto<Target extends Sandbox>(sandbox: Target): Target {
    for (const name of ['@locus/nx', 'nx']) {
      sandbox.remove(`node_modules/${name}`);
      sandbox.link(`node_modules/${name}`, realpathSync(join(this.modules, name)));
    }
    return sandbox;
  }

  locus(sandbox: Sandbox, line: string, env?: Variables): Result {
    return sandbox.run(process.execPath, [this.program, ...wordsOf(line)], env);
  }

  /** The standard output of a command that has to succeed. */
  must(sandbox: Sandbox, line: string, env?: Variables): string {
    return succeeded(this.locus(sandbox, line, env)).stdout;
  }
}

export const CURRENT = new Installation(join(REPOSITORY, 'node_modules'));

/** Gives a `node_modules` with the packages of the commit's lockfile, and the commit's own tarball among them. */
function buildRelease({ version, commit }: Release): string {
  // Not in the cache: below a node_modules, tsc and esbuild take sources for libraries, and build something else.
  const source = new Sandbox();
  source.must('git', ['-C', REPOSITORY, 'archive', '--output', source.path('../source.tar'), commit]);
  source.must('tar', ['-xf', '../source.tar']);
  // The package's `prepare` script builds it.
  source.must('npm', ['ci', '--include=dev'], QUIET_INSTALLS);
  source.must('npm', ['pack', '--ignore-scripts'], QUIET_INSTALLS);
  source.must('tar', ['-xzf', `locus-nx-${version}.tgz`]);
  source.remove('node_modules/@locus/nx');
  renameSync(source.path('package'), source.path('node_modules/@locus/nx'));
  return source.path('node_modules');
}

/** Builds the release from this repository's history, or takes it from the cache. */
export async function installRelease(release: Release): Promise<Installation> {
  const { version, commit } = release;
  const modules = join(CACHE, commit, 'node_modules');
  if (existsSync(modules)) return new Installation(modules);
  if (!succeeds('git', ['-C', REPOSITORY, 'cat-file', '-e', `${commit}^{commit}`]))
    throw new Error(
      `Release ${version} is built from commit ${commit}, which is not in the history of ${REPOSITORY}. ` +
        "In a shallow clone, run 'git fetch --unshallow'.",
    );
  mkdirSync(dirname(modules), { recursive: true });
  // The lock only saves work, and a slow install outlasts it. The rename is what keeps a half-made release unseen.
  await withLock(join(CACHE, `${commit}.lock`), async () => {
    if (existsSync(modules)) return;
    const draft = mkdtempSync(join(CACHE, 'draft-'));
    try {
      // Unlike a rename, this also crosses file systems.
      execFileSync('mv', [buildRelease(release), draft]);
      renameSync(join(draft, 'node_modules'), modules);
    } catch (error) {
      if (!existsSync(modules)) throw error;
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  });
  return new Installation(modules);
}
