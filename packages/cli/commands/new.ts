import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { PROJECT_FILE, describeCause } from '../../compiler/base/index.ts';
import { ScaffoldError, checkName } from '../../scaffold/names.ts';
import { appFiles } from '../../scaffold/projects.ts';
import { UsageError, type Command } from '../command.ts';

async function nextSteps(folder: string): Promise<string> {
  const { installCommand, missingAppPackages, ownCommand } = await import('../../runner/installed.ts');
  const missing = missingAppPackages();
  const install = missing.length > 0 ? `It needs some packages to run. ${installCommand(missing)}\n` : '';
  return `${install}Run it with: ${ownCommand()} dev --src ${/\s/.test(folder) ? `"${folder}"` : folder}\n`;
}

export const newApp: Command = {
  name: 'new',
  args: ['NAME'],
  summary: 'Start an app in a folder of that name.',
  flags: {
    name: { value: 'NAME', help: "The app's name, if it is not the folder's" },
    'dry-run': { help: 'List the files, and write nothing' },
  },
  async run({ args: [folder = ''], flags }) {
    if (existsSync(join(folder, PROJECT_FILE))) {
      process.stdout.write(`${folder} is a Locus project already. Nothing was changed.\n`);
      return 0;
    }
    try {
      const files = Object.entries(appFiles(checkName(flags.get('name') ?? basename(resolve(folder)))));
      for (const [file, text] of files.filter(([path]) => !existsSync(join(folder, path)))) {
        const path = join(folder, file);
        if (!flags.has('dry-run')) {
          mkdirSync(dirname(path), { recursive: true });
          writeFileSync(path, text, { flag: 'wx' });
        }
        process.stdout.write(`  create ${path}\n`);
      }
    } catch (error) {
      if (error instanceof ScaffoldError) throw new UsageError(error.message);
      process.stderr.write(`${folder} cannot be written: ${describeCause(error)}. Choose another folder.\n`);
      return 1;
    }
    process.stdout.write(flags.has('dry-run') ? 'Dry run: nothing was written.\n' : await nextSteps(folder));
    return 0;
  },
};
