import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { join, resolve } from 'node:path';
import { openStore, type Store } from '../database/connection.ts';
import { linkEntities, type Entities } from '../database/entities.ts';
import type { syncForProduction } from '../database/migrations/sync.ts';
import { findMisfits } from '../database/misfits.ts';
import { Records } from '../database/records.ts';
import { messageOf } from '../errors.ts';
import { readAdapter } from '../server/access.ts';
import { Answers } from '../server/answers.ts';
import { createHandler, type Services } from '../server/router.ts';
import type { Backend, Site } from '../server/site.ts';
import { secretVariableOf } from '../server/webhooks.ts';
import type { StepHandler } from '../workflows/definition.ts';
import { warnOfMailSettings } from '../workflows/effects/mail-settings.ts';
import type { Engine } from '../workflows/engine.ts';

const MAIL_FOLDER = '.locus/mail';
const PROBE_TIMEOUT_MS = 5000;

/** The folder that the embedded database and the uploads are kept below. */
export function dataRoot(projectRoot: string): string {
  return resolve(process.env['LOCUS_DATA_ROOT'] || projectRoot);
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

/** A command carries out only the run that it starts. */
type Role = 'production' | 'development' | 'command';

/** Holds what outlives a version of the app, and runs the latest version that was accepted. */
export class Host {
  handler: RequestListener | undefined;
  /** There once a version has had a workflow. */
  engine: Engine | undefined;
  readonly store: Store;
  private readonly answers: Answers;
  /** A connection for `/readyz` alone, so that busy requests do not make the server look dead. */
  private readonly probe: Store;
  private readonly home: string;
  private readonly role: Role;
  /** What the database was last made to fit. */
  private synced: string | undefined;
  private readonly closing = new AbortController();
  private ruleCheck = Promise.resolve();

  private constructor(store: Store, home: string, role: Role) {
    this.store = store;
    this.answers = new Answers(store);
    const patience = { connectionTimeoutMillis: PROBE_TIMEOUT_MS, query_timeout: PROBE_TIMEOUT_MS };
    this.probe = store.sibling({ max: 1, ...(!store.isEmbedded && patience) });
    this.home = home;
    this.role = role;
  }

  static async open(projectRoot: string, role: Role): Promise<Host> {
    const home = dataRoot(projectRoot);
    return new Host(await openStore(home, { mayBorrow: role === 'command' }), home, role);
  }

  /** Gives the changes made to the database. If it throws, the earlier version goes on. */
  async run(site: Site, sync: typeof syncForProduction): Promise<string[]> {
    const { auth, workflows } = site.app;
    const adapter = auth?.adapter === undefined ? undefined : readAdapter(site.adapter, auth.adapter);
    const { changes, ...services } = await this.prepare(site, sync);
    // An editor's preview shows the app under development in a frame.
    const mayBeFramed = site.app.embeddable !== false || this.role !== 'production';
    this.handler = createHandler(site, { ...services, answers: this.answers, adapter, home: this.home, mayBeFramed });
    if (workflows.length > 0) warnOfMailSettings();
    for (const workflow of workflows) {
      const variable = secretVariableOf(workflow);
      if (variable !== undefined && !process.env[variable])
        console.error(`${variable} is not set, so the webhook of ${workflow.name} refuses every call.`);
    }
    this.ruleCheck = this.ruleCheck.then(() => this.reportMisfits(services.records.entities));
    return changes;
  }

  /** Makes the database and the workflow engine fit a version. */
  async prepare(
    backend: Backend,
    sync: typeof syncForProduction,
  ): Promise<Pick<Services, 'records' | 'startRun'> & { changes: string[] }> {
    const { store, role } = this;
    const { app, migrations, templates } = backend;
    const entities = linkEntities(app);
    const handlers = (await backend.loadSteps?.()) ?? new Map<string, StepHandler>();
    const wanted = JSON.stringify([[...app.schema], migrations]);
    const changes = wanted === this.synced ? [] : await sync(store, app.schema, migrations);
    this.synced = wanted;
    if (app.workflows.length > 0)
      this.engine ??= await (await import('../workflows/engine.ts')).Engine.open(store, role !== 'command');
    const outbox = role === 'production' ? undefined : join(this.home, MAIL_FOLDER);
    const postage = { templates: new Map(Object.entries(templates)), outbox };
    const starter = await this.engine?.adopt({ workflows: app.workflows, entities, handlers, postage });
    return {
      changes,
      records: new Records(entities, store, starter),
      startRun: starter && ((workflow, input) => store.transaction((inside) => starter.start(inside, workflow, input))),
    };
  }

  async isReady(): Promise<boolean> {
    return (
      this.handler !== undefined &&
      this.probe.rows('SELECT 1').then(
        () => true,
        () => false,
      )
    );
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([this.engine?.close(), this.ruleCheck]);
    await this.probe.close();
    await this.store.close();
  }

  /** The app serves meanwhile, because a large table takes long to read. */
  private async reportMisfits(entities: Entities): Promise<void> {
    const { signal } = this.closing;
    try {
      for (const warning of await findMisfits(this.store, entities, { onlyChanged: true, signal }))
        console.error(warning);
    } catch (error) {
      if (!signal.aborted) console.error(`The stored rows could not be checked against the rules: ${messageOf(error)}`);
    }
  }
}
