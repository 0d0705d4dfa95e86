import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readMigrations } from '../database/migrations/history.ts';
import { syncForProduction } from '../database/migrations/sync.ts';
import { SetupError } from '../errors.ts';
import type { ServerCode, Site } from '../server/site.ts';
import { Host, answerProbe } from './host.ts';
import { Listener, readListenSettings } from './listener.ts';

/** What the bundler tells `server.js` about the folder that it is in. */
export interface BundleFacts extends Pick<Site, 'shell' | 'pageFiles' | 'templates'> {
  /** The files in `browser`. */
  files: string[];
  /** The way to the project's folder. */
  toProject: string;
}

function readSite(code: ServerCode, { files, shell, pageFiles, templates }: BundleFacts, folder: string): Site {
  const read = (file: string): Buffer => {
    try {
      return readFileSync(join(folder, 'browser', file));
    } catch {
      throw new SetupError(
        `${join(folder, 'browser', file)} cannot be read. Deploy the whole folder, not only server.js.`,
      );
    }
  };
  return {
    ...code,
    shell,
    pageFiles,
    templates,
    files: new Map(files.map((file) => [file, read(file)])),
    migrations: readMigrations(folder),
    publicFolder: join(folder, 'public'),
  };
}

async function serve(code: ServerCode, facts: BundleFacts, folder: string): Promise<void> {
  const { app } = code;
  if (!app.auth && !app.public)
    throw new SetupError(
      `'${app.name}' has no [auth], so anyone could read and change all of its data. Add [auth] to Locus.toml, or write public = true under [app]. Then bundle again.`,
    );
  const stopped = new Promise((stop) => process.once('SIGTERM', stop).once('SIGINT', stop).once('SIGBREAK', stop));
  const settings = readListenSettings();
  const site = readSite(code, facts, folder);
  const host = await Host.open(resolve(folder, facts.toProject), 'production');
  try {
    for (const change of await host.run(site, syncForProduction)) console.log(change);
    const listener: Listener = new Listener((request, response) => {
      const isReady = async (): Promise<boolean> => !listener.isDraining && host.isReady();
      if (!answerProbe(request, response, isReady)) host.handler?.(request, response);
    });
    console.log(`${app.name} is running at ${await listener.listen(settings)}, on ${host.store.description}.`);
    await stopped;
    await listener.drain();
  } finally {
    await host.close();
  }
}

/** The whole life of `node dist/server.js`. */
export async function runProduction(code: ServerCode, facts: BundleFacts, folder: string): Promise<never> {
  // A promise that an action forgot must not take the other requests down with it.
  process.on('unhandledRejection', (error) => console.error('A promise failed, and nothing waited for it:', error));
  try {
    await serve(code, facts, folder);
  } catch (error) {
    console.error(error instanceof Error && error.name === 'SetupError' ? error.message : error);
    process.exit(1);
  }
  process.exit(0);
}
