// What the `locus` command loads to run an app. It is not exported from the package.
export { openStore } from '../database/connection.ts';
export { readMigrations } from '../database/migrations/history.ts';
export { migrate } from '../database/migrations/migrate.ts';
export { dumpData, restoreData, type Transfer } from './backups.ts';
export { checkGivenInput, findRuns, runWorkflow, type StepReport } from './commands.ts';
export { DevelopmentServer } from './development.ts';
export { dataRoot } from './host.ts';
