import { InstalledWorkspace } from '../tools/testing/installed-workspace.ts';
import { packRepository } from '../tools/testing/pack.ts';
import { succeeded, wordsOf, type Files, type Result } from '../tools/testing/sandbox.ts';

/** Nx's plugins must all be of one release, and this one has them all. */
const NX_RELEASE = '24.0.6';

/** A workspace with the packed package, and with Nx's own plugins beside it. */
export class MemberWorkspace extends InstalledWorkspace {
  constructor(nxPlugins: string[], packages: string[], files: Files = {}) {
    const ofNx = ['nx', ...nxPlugins.map((name) => `@nx/${name}`)].map((name) => `${name}@${NX_RELEASE}`);
    super(['--save-exact', ...ofNx, ...packages, packRepository()], 'npm', undefined, files);
    // Nx otherwise starts a process for each of its plugins, which doubles the time of a short command.
    this.env['NX_ISOLATE_PLUGINS'] = 'false';
  }

  attempt(line: string): Result {
    return this.run('nx', wordsOf(line), this.env);
  }

  nx(line: string): string {
    return succeeded(this.attempt(line)).output;
  }

  generate(line: string): string {
    return this.nx(`g ${line} --no-interactive`);
  }

  json(line: string): unknown {
    return JSON.parse(succeeded(this.attempt(`${line} --json`)).stdout);
  }

  editJson(file: string, members: object): void {
    this.write({ [file]: { ...(JSON.parse(this.read(file)) as object), ...members } });
  }
}
