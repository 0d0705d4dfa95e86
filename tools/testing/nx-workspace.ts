import { Sandbox, succeeded, wordsOf, type Files, type Result, type Variables } from './sandbox.ts';

/** An Nx workspace that uses this repository's own `nx` and its build of the package. */
export class NxWorkspace extends Sandbox {
  readonly env: Variables;

  constructor(files: Files, { daemon = false, name = 'work' } = {}) {
    const ignored = 'node_modules\n.nx\ngenerated\n';
    super(
      {
        'package.json': { name: 'workspace', private: true },
        'nx.json': { plugins: ['@locus/nx'], analytics: false },
        '.gitignore': ignored,
        ...files,
      },
      name,
    );
    this.linkPackages('nx', '@locus/nx');
    // The cache and the daemon's files stay inside the sandbox. Under another name, the daemon would watch its own log.
    this.env = {
      NX_DAEMON: 'false',
      // A process for each plugin doubles the cost of a run. The daemon and installed workspaces keep that default.
      NX_ISOLATE_PLUGINS: 'false',
      NX_NO_CLOUD: 'true',
      NX_TUI: 'false',
      NX_CACHE_DIRECTORY: this.path('.nx/cache'),
      NX_WORKSPACE_DATA_DIRECTORY: this.path('.nx/workspace-data'),
    };
    if (daemon) this.useDaemon();
  }

  useDaemon(): void {
    // Without NX_USE_LOCAL, the daemon asks the registry for the latest Nx as it starts.
    Object.assign(this.env, { NX_DAEMON: 'true', NX_ISOLATE_PLUGINS: undefined, NX_USE_LOCAL: 'true' });
    process.prependListener('exit', () => this.nx('daemon --stop'));
  }

  /** Starts the daemon unless it runs. Asking for the graph makes it take in each change so far. */
  daemonProcessId(): number {
    succeeded(this.nx('show projects'));
    return (JSON.parse(this.read('.nx/workspace-data/d/server-process.json')) as { processId: number }).processId;
  }

  get nxProgram(): string {
    const { bin } = JSON.parse(this.read('node_modules/nx/package.json')) as { bin: { nx: string } };
    return this.path(`node_modules/nx/${bin.nx}`);
  }

  nx(args: string, env?: Variables, folder?: string): Result {
    return this.run(process.execPath, [this.nxProgram, ...wordsOf(args)], { ...this.env, ...env }, folder);
  }

  json(args: string): unknown {
    return JSON.parse(succeeded(this.nx(`${args} --json`)).stdout);
  }

  /** Builds all, and gives the projects that did not come from the cache. */
  rebuilt(env?: Variables): string[] {
    const { output } = succeeded(this.nx('run-many -t locus-build --output-style=static', env));
    const headings = [...output.matchAll(/^> nx run (\S+):locus-build(.*)$/gm)];
    const cached = new Set(headings.filter(([, , note]) => note?.includes('cache')).map(([, name]) => name));
    return [...new Set(headings.map(([, name = '']) => name))].filter((name) => !cached.has(name)).sort();
  }

  affected(file: string): string[] {
    return (this.json(`show projects --affected --files=${file}`) as string[]).sort();
  }
}
