import { SetupError } from '../../runner/errors.ts';
import type { Command } from '../command.ts';
import { SRC_FLAG, appFolders, buildFirst } from '../project.ts';

async function confirm(question: string): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string | undefined>((resolve) =>
    terminal.once('close', () => resolve(undefined)).question(`${question} [y/N] `, resolve),
  );
  terminal.close();
  // Ctrl+C and Ctrl+D close it without an answer.
  if (answer === undefined) throw new SetupError('\nNothing was changed.');
  return /^y(es)?$/i.test(answer.trim());
}

export const dbMigrate: Command = {
  name: 'db migrate',
  args: ['[NAME]'],
  summary: "Write the schema's changes to migrations/ as SQL, and apply them.",
  flags: {
    ...SRC_FLAG,
    rename: {
      value: 'OLD=NEW',
      repeats: true,
      help: 'Keep the data of what was renamed: Post.title=headline, or Post=Article',
    },
    'accept-data-loss': { help: 'Allow changes that can lose data' },
    'dry-run': { help: 'Print the SQL, and neither write nor apply it' },
  },
  async run(call) {
    const [{ loadEnvFiles }, { migrateApp }] = await Promise.all([
      import('../../runner/env-files.ts'),
      import('../../runner/migrate.ts'),
    ]);
    if (!(await buildFirst(call))) return 1;
    const { flags, args } = call;
    const folders = appFolders(call);
    loadEnvFiles(folders.projectRoot);
    const summary = await migrateApp(folders, {
      name: args[0],
      renames: flags.get('rename')?.split(',') ?? [],
      acceptDataLoss: flags.has('accept-data-loss'),
      dryRun: flags.has('dry-run'),
      confirm: process.stdin.isTTY && process.stderr.isTTY ? confirm : undefined,
    });
    process.stdout.write(summary);
    return 0;
  },
};
