import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { resolve } from 'node:path';
import { openStore, type Store } from '../database/connection.ts';
import { linkEntities } from '../database/entities.ts';
import type { syncForProduction } from '../database/migrations/sync.ts';
import { Records } from '../database/records.ts';
import { readAdapter } from '../server/access.ts';
import { createHandler } from '../server/router.ts';
import type { Site } from '../server/site.ts';

/** The folder that the embedded database and the uploads are kept below. */
export function dataRoot(projectRoot: string, env: NodeJS.ProcessEnv): string {
  return resolve(env['LOCUS_DATA_ROOT'] || projectRoot);
}

/** Answers `/healthz` and `/readyz`, which need no session. Gives false for any other request. */
export function answerProbe(
  request: IncomingMessage,
  response: ServerResponse,
  isReady: () => Promise<boolean>,
): boolean {
  const [, probe] = /^\/(healthz|readyz)\/?(\?|$)/.exec(request.url ?? '') ?? [];
  if (probe === undefined) return false;
  void (probe === 'healthz' ? Promise.resolve(true) : isReady()).then((ok) => {
    response.writeHead(ok ? 200 : 503, { 'Content-Type': 'application/json', 'Cache-Control': 'no-store' });
    response.end(JSON.stringify({ ok }));
  });
  return true;
}

/** Holds what outlives a version of the app, and runs the latest version that was accepted. */
export class Host {
  handler: RequestListener | undefined;
  readonly store: Store;
  private readonly home: string;

  private constructor(store: Store, home: string) {
    this.store = store;
    this.home = home;
  }

  static async open(projectRoot: string, env: NodeJS.ProcessEnv): Promise<Host> {
    const home = dataRoot(projectRoot, env);
    return new Host(await openStore(home, env), home);
  }

  /** Gives the changes made to the database. If it throws, the earlier version goes on. */
  async run(site: Site, sync: typeof syncForProduction): Promise<string[]> {
    const { app, migrations } = site;
    const adapter = app.auth?.adapter === undefined ? undefined : readAdapter(site.adapter, app.auth.adapter);
    const records = new Records(linkEntities(app), this.store);
    const handler = createHandler(site, { records, adapter, home: this.home });
    const changes = await sync(this.store, app.schema, migrations);
    this.handler = handler;
    return changes;
  }

  async isReady(): Promise<boolean> {
    return (
      this.handler !== undefined &&
      this.store.rows('SELECT 1').then(
        () => true,
        () => false,
      )
    );
  }

  close(): Promise<void> {
    return this.store.close();
  }
}
