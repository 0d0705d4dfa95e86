import { delimiter } from 'node:path';
import { Sandbox, succeeded, wordsOf, type Files, type Variables } from './sandbox.ts';

export type PackageManager = 'npm' | 'pnpm';

/** Keeps an install from asking the registry for more than it needs. */
export const QUIET_INSTALLS: Variables = {
  NODE_EXTRA_CA_CERTS: process.env['NODE_EXTRA_CA_CERTS'],
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

/** What the README asks of those who use pnpm. */
const PNPM_FILES: Files = { 'pnpm-workspace.yaml': 'allowBuilds:\n  esbuild: true\n  nx: true\n' };

/** Installs packages such as `pnpm@10` in a folder of their own, and gives the folder of their commands. */
export function installPrograms(packages: string[]): string {
  const programs = new Sandbox({ 'package.json': {} });
  programs.must('npm', ['install', ...packages], QUIET_INSTALLS);
  return programs.path('node_modules/.bin');
}

/** A folder whose packages a package manager installs as it does for users, from the registry that npm is set up for. */
export class Checkout extends Sandbox {
  readonly env: Variables;
  readonly manager: PackageManager;

  constructor(files: Files, manager: PackageManager, name?: string) {
    super(files, name);
    this.manager = manager;
    this.env = {
      ...QUIET_INSTALLS,
      // Nx sets FORCE_COLOR for its tasks, and Node warns where it finds both.
      NO_COLOR: undefined,
      NX_DAEMON: 'false',
      NX_NO_CLOUD: 'true',
      NX_TUI: 'false',
      NX_CACHE_DIRECTORY: this.path('.nx/cache'),
      NX_WORKSPACE_DATA_DIRECTORY: this.path('.nx/workspace-data'),
      PATH: `${this.path('node_modules/.bin')}${delimiter}${process.env['PATH']}`,
    };
  }

  /** Runs the package manager, and gives its output. */
  manage(line: string, folder?: string): string {
    return this.must(this.manager, wordsOf(line), this.env, folder).output;
  }

  /** Commits all that git does not ignore. The first call starts the repository. */
  commit(): void {
    for (const line of [
      'init -q',
      'add -A',
      '-c user.name=test -c user.email=test@example.com commit --allow-empty -qm test',
    ])
      this.must('git', wordsOf(line));
  }

  /** A fresh clone of the last commit, installed from its lockfile. `name` may be several folders deep. */
  clone(name: string): Checkout {
    const clone = new Checkout({}, this.manager, name);
    clone.must('git', ['clone', '-q', this.root, '.']);
    clone.manage(this.manager === 'npm' ? 'ci' : 'install --frozen-lockfile');
    return clone;
  }

  /** Runs a command that a package has installed, and gives its output. */
  exec(line: string, env?: Variables): string {
    const [command = '', ...args] = wordsOf(line);
    return succeeded(this.run(this.path(`node_modules/.bin/${command}`), args, { ...this.env, ...env })).output;
  }

  manifestOf(name: string): { version: string; bin: Record<string, string> } {
    return JSON.parse(this.read(`node_modules/${name}/package.json`)) as ReturnType<typeof this.manifestOf>;
  }
}

/** A new Nx workspace with these packages. */
export class InstalledWorkspace extends Checkout {
  constructor(packages: string[], manager: PackageManager = 'npm', name?: string, files: Files = {}) {
    super(
      {
        'package.json': { name: 'fresh', private: true },
        'nx.json': { analytics: false },
        '.gitignore': 'node_modules\n.nx\n',
        ...(manager === 'pnpm' && PNPM_FILES),
        ...files,
      },
      manager,
      name,
    );
    this.must(manager, ['add', '-D', ...packages], this.env);
  }
}
