import type { MigrateRequest } from '../runtime/database/migrations/migrate.ts';
import { MIGRATIONS_FOLDER, checkIsApp, type AppFolders } from './app-folders.ts';
import { bundleServerCode, loadServerCode } from './load.ts';
import { loadHost } from './host.ts';

/** Writes and applies a migration for a built app, and says what was done. */
export async function migrateApp(
  folders: AppFolders,
  request: Omit<MigrateRequest, 'projectRoot' | 'schema' | 'routes'>,
): Promise<string> {
  const { projectRoot } = folders;
  checkIsApp(projectRoot);
  const { openStore, dataRoot, migrate } = await loadHost();
  const { app } = await loadServerCode(projectRoot, await bundleServerCode(folders));
  const store = await openStore(dataRoot(projectRoot));
  const { applied, written, changes, onlyIfEmpty, misfits } = await migrate(store, {
    ...request,
    projectRoot,
    schema: app.schema,
    routes: app.routes,
  }).finally(() => store.close());
  if (request.dryRun) return written?.text ?? '-- The migrations already lead to this schema.\n';
  const lines = [
    ...applied.map((file) => `Applied ${MIGRATIONS_FOLDER}/${file}.`),
    ...changes.map((change) => `  ${change}`),
    written ? `Wrote and applied ${MIGRATIONS_FOLDER}/${written.file}. Commit it.` : 'No new migration is needed.',
    `The database is up to date: ${store.description}.`,
    ...onlyIfEmpty.map(
      (change) =>
        `warning: '${change}' fails where the table has rows. If it has any in production, delete the file, give the field a @default or a '?', and migrate again.`,
    ),
    ...misfits,
  ];
  return `${lines.join('\n')}\n`;
}
