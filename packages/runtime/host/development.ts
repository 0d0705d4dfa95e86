import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { syncForDevelopment } from '../database/migrations/sync.ts';
import type { Site } from '../server/site.ts';
import { Host, answerProbe } from './host.ts';
import { Listener, readListenSettings } from './listener.ts';

/** What open pages are told. The version is empty until an app has started. */
export interface DevelopmentState {
  version: string;
  problem?: string;
}

const EMPTY_SHELL =
  '<!doctype html><html lang="en"><head><meta charset="utf-8" /><title>Locus</title><link rel="icon" href="data:," /></head><body></body></html>';

function withOverlay(shell: string, version: string): string {
  const script = `<script type="module" src="/_locus/overlay.js?version=${version}"></script>`;
  return shell.includes('</head>') ? shell.replace('</head>', `${script}</head>`) : shell + script;
}

/** Another site can point a name of its own at this machine, and would then read the app as its own. */
function isLocalName({ headers }: IncomingMessage): boolean {
  const name = (headers.host ?? 'localhost').replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
  return /(^|\.)localhost$/i.test(name) || isIP(name) > 0;
}

/** The server behind `locus dev`. It outlives each version of the app. */
export class DevelopmentServer {
  private readonly listener = new Listener((request, response) => this.answer(request, response));
  private readonly followers = new Set<ServerResponse>();
  private state: DevelopmentState = { version: '' };
  private host: Host | undefined;
  /** Requests that came before the first build had ended. */
  private early: (() => void)[] | undefined = [];

  /** Gives the server's address, and where its data is. */
  async start(projectRoot: string): Promise<{ url: string; database: string }> {
    const url = await this.listener.listen(readListenSettings());
    this.host = await Host.open(projectRoot, 'development');
    return { url, database: this.host.store.description };
  }

  /** Gives the changes made to the database. */
  async run(site: Site): Promise<string[]> {
    const version = randomUUID();
    const changes = await this.host?.run({ ...site, shell: withOverlay(site.shell, version) }, syncForDevelopment);
    this.announce({ version });
    return changes ?? [];
  }

  /** Undefined takes the overlay away. */
  showProblem(problem: string | undefined): void {
    this.announce({ ...this.state, problem });
  }

  async close(): Promise<void> {
    this.showProblem(this.state.problem);
    const drained = this.listener.drain();
    for (const follower of this.followers) follower.end();
    await drained;
    await this.host?.close();
  }

  private announce(state: DevelopmentState): void {
    const { early = [] } = this;
    [this.state, this.early] = [state, undefined];
    for (const follower of this.followers) follower.write(`data: ${JSON.stringify(state)}\n\n`);
    for (const resume of early) resume();
  }

  private answer(request: IncomingMessage, response: ServerResponse): void {
    if (this.early) return void this.early.push(() => this.answer(request, response));
    const send = (status: number, type: string, body: string | Buffer): void =>
      void response
        .writeHead(status, { 'Content-Type': `${type}; charset=utf-8`, 'Cache-Control': 'no-store' })
        .end(body);
    const path = request.url?.replace(/\?.*/, '') ?? '';
    if (!process.env['HOST'] && !isLocalName(request))
      return send(403, 'text/plain', 'This server answers only to localhost. Set HOST to reach it by another name.\n');
    if (answerProbe(request, response, async () => this.host?.isReady() ?? false)) return;
    if (path === '/_locus/overlay.js')
      return send(200, 'text/javascript', readFileSync(new URL('overlay.js', import.meta.url)));
    if (path === '/_locus/events') return this.follow(response);
    if (this.host?.handler) return this.host.handler(request, response);
    if (!path.startsWith('/api/')) return send(503, 'text/html', withOverlay(EMPTY_SHELL, ''));
    const errors = [{ path: '', message: 'The app has not started. The terminal shows why', code: 'unavailable' }];
    send(503, 'application/json', JSON.stringify({ version: 1, code: 'unavailable', errors }));
  }

  private follow(response: ServerResponse): void {
    response.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store' });
    response.write(`retry: 500\ndata: ${JSON.stringify(this.state)}\n\n`);
    if (this.listener.isDraining) return void response.end();
    this.followers.add(response.once('close', () => this.followers.delete(response)));
  }
}
