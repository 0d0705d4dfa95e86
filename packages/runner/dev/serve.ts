import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { digest, realPath } from '../../compiler/base/index.ts';
import { describeCrash, describeDiagnostics, wantsColor, type BuildRequest } from '../../compiler/job/index.ts';
import { Interests, LiveProject } from '../../compiler/live/index.ts';
import { realPathAhead } from '../../compiler/project/index.ts';
import type * as Host from '../../runtime/host/index.ts';
import type { ServerCode } from '../../runtime/server/site.ts';
import { MIGRATIONS_FOLDER, PUBLIC_FOLDER, checkIsApp, type AppFolders } from '../app-folders.ts';
import { BrowserBundler } from '../bundle/browser-bundler.ts';
import { readTemplates } from '../bundle/needs.ts';
import { isSetupError } from '../errors.ts';
import { loadHost } from '../host.ts';
import { bundleServerCode, loadServerCode } from '../load.ts';

interface ServeRequest extends AppFolders, Pick<BuildRequest, 'cwd' | 'env'> {
  stop: AbortSignal;
  /** Called once, when the first build has ended. */
  onReady?: (url: string) => void;
}

const MAX_CHANGES_SHOWN = 10;
const STOP_GRACE_MS = 3000;

/** Builds the app and hands it to the server, each time that it is asked to. */
class Refresher {
  readonly project: LiveProject;
  private readonly request: ServeRequest;
  private readonly host: typeof Host;
  private readonly server: Host.DevelopmentServer;
  private readonly bundler = new BrowserBundler('development');
  private loaded: { bundled: string; code: ServerCode } | undefined;
  private running: string | undefined;
  private lastSaid = '';

  constructor(request: ServeRequest, host: typeof Host, server: Host.DevelopmentServer) {
    this.request = request;
    this.host = host;
    this.server = server;
    const { projectRoot, generated, cwd, env } = request;
    const onOutput = (text: string): void => void process.stdout.write(text);
    this.project = new LiveProject({
      projectRoot,
      outDir: generated,
      goal: 'write',
      cwd,
      env,
      mode: 'dev',
      onOutput,
    });
  }

  get hasStarted(): boolean {
    return this.running !== undefined;
  }

  async refresh(): Promise<void> {
    const { projectRoot, generated, cwd, env, stop } = this.request;
    const interests = new Interests(generated);
    interests.addFolder(join(projectRoot, MIGRATIONS_FOLDER), false);
    let said: string;
    let ok = false;
    try {
      const report = await this.project.build();
      said = describeDiagnostics(report, { cwd, color: wantsColor(env, process.stderr.isTTY) });
      const forcesReload = [...report.written, ...report.removed].some((path) => path.startsWith(`${PUBLIC_FOLDER}/`));
      if (report.ok) said += await this.run(interests, forcesReload);
      ok = report.ok;
    } catch (error) {
      said = isSetupError(error) ? `${error.message}\n` : describeCrash(error, true);
    }
    // To stop a task, Nx ends its innermost processes first, such as esbuild's. What fails by that is no problem.
    if (!ok && /The service (was stopped|is no longer running)/.test(said))
      await setTimeout(STOP_GRACE_MS, undefined, { signal: stop }).catch(() => undefined);
    if (stop.aborted) return;
    this.server.showProblem(ok ? undefined : stripVTControlCharacters(said).trimEnd());
    if (said !== this.lastSaid) process.stderr.write(said + (ok ? '' : 'Waiting for an edit.\n'));
    if (ok && said === '' && this.lastSaid !== '') process.stdout.write('No problem is left.\n');
    this.lastSaid = said;
    this.project.alsoWatch(interests);
  }

  async close(): Promise<void> {
    await this.project.close();
  }

  /** Gives warnings. */
  private async run(interests: Interests, forcesReload: boolean): Promise<string> {
    const { request } = this;
    checkIsApp(request.projectRoot);
    const bundled = await bundleServerCode(request, (path) => interests.addPath(path));
    const { said, ...browser } = await this.bundler.bundle({
      ...request,
      onInputs: ({ inputs }) => interests.addInputs(inputs, request.projectRoot),
    });
    const { templates, warnings: missing } = readTemplates(request, (path) => interests.addPath(path));
    const warnings = said + missing;
    const migrations = this.host.readMigrations(request.projectRoot);
    const version = digest(
      JSON.stringify([bundled, migrations, templates, browser.shell, [...browser.files.values()].map(digest)]),
    );
    if (version === this.running && !forcesReload) return warnings;
    // Loading it again would empty what the adapter keeps in memory, such as sessions.
    if (this.loaded?.bundled !== bundled)
      this.loaded = { bundled, code: await loadServerCode(request.projectRoot, bundled) };
    const changes = await this.server.run({
      ...this.loaded.code,
      ...browser,
      migrations,
      templates,
      publicFolder: join(request.generated, PUBLIC_FOLDER),
    });
    const more = changes.length > MAX_CHANGES_SHOWN ? [`and ${changes.length - MAX_CHANGES_SHOWN} more changes`] : [];
    for (const change of [...changes.slice(0, MAX_CHANGES_SHOWN), ...more])
      process.stdout.write(`Database: ${change}\n`);
    if (this.running !== undefined) process.stdout.write(`Updated the app.\n`);
    this.running = version;
    return warnings;
  }
}

/** Serves the app and follows its sources, until it is told to stop. */
export async function serveApp(given: ServeRequest): Promise<void> {
  const request = { ...given, projectRoot: realPath(given.projectRoot), generated: realPathAhead(given.generated) };
  const { projectRoot, stop } = request;
  checkIsApp(projectRoot);
  process.setSourceMapsEnabled(true);
  // What the app's code throws from a timer, or from a promise that it drops, must not end the session.
  process.on('uncaughtException', (error) => console.error('The app failed, and nothing caught it:', error));
  const host = await loadHost();
  const server = new host.DevelopmentServer();
  const refresher = new Refresher(request, host, server);
  try {
    const { url, database } = await server.start(projectRoot);
    await refresher.refresh();
    const reservation = refresher.hasStarted ? '' : ' The app starts once the problem above is mended.';
    process.stdout.write(`Serving ${url}, on ${database}.${reservation}\n`);
    request.onReady?.(url);
    while (await refresher.project.changed(stop)) await refresher.refresh();
  } finally {
    await refresher.close();
    await server.close();
  }
}
