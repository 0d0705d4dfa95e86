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

/** A new workspace that installs its packages as users do, from the registry that npm is set up for. */
export class InstalledWorkspace extends Sandbox {
  readonly env: Variables;

  constructor(packages: string[], manager: PackageManager = 'npm', name?: string) {
    super(
      {
        'package.json': { name: 'fresh', private: true },
        'nx.json': { analytics: false },
        '.gitignore': 'node_modules\n.nx\n',
        ...(manager === 'pnpm' && PNPM_FILES),
      },
      name,
    );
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
    this.must(manager, ['add', '-D', ...packages], this.env);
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
