import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_FILE } from '../../compiler/base/index.ts';
import { listSources } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { UsageError, type Command } from '../command.ts';
import { SRC_FLAG, requestFor } from '../project.ts';

/** In a workspace's root, the files would belong to none of its projects. */
function checkIsProject(folder: string): void {
  if (existsSync(join(folder, PROJECT_FILE))) return;
  const { files, nested } = listSources(folder);
  if (files.length === 0 && nested.length > 0)
    throw new UsageError(`${folder} is not a project. Name one, as in --src ${nested[0]}.`);
}

export const scaffold: Command = {
  name: 'scaffold',
  args: ['[NAME]'],
  summary: 'Add files to a project from a preset, or list the presets.',
  flags: {
    ...SRC_FLAG,
    set: { value: 'NAME=value', repeats: true, help: "A field's value. Give it once for each field" },
    'dry-run': { help: 'List the files, and write nothing' },
    force: { help: 'Overwrite files without asking' },
  },
  async run(call) {
    const {
      args: [name],
      flags,
      lists,
    } = call;
    const { projectRoot } = requestFor(call, 'plugins');
    const presets = await import('../../scaffold/presets/index.ts');
    try {
      if (name === undefined) {
        if (flags.has('set')) throw new UsageError("'--set' needs a preset: locus scaffold NAME --set NAME=value.");
        process.stdout.write(`${await presets.listPresets(projectRoot)}\n`);
        return 0;
      }
      checkIsProject(projectRoot);
      const changes = await presets.planPreset({
        projectRoot,
        name,
        settings: lists.get('set') ?? [],
        force: flags.has('force'),
        mayAsk: true,
        read: presets.readFromDisk,
      });
      if (!flags.has('dry-run')) presets.writeToDisk(changes);
      for (const { kind, path, opens } of changes)
        process.stdout.write(`  ${kind} ${presets.shown(path)}${opens ? ' (open this)' : ''}\n`);
      if (flags.has('dry-run')) process.stdout.write('Dry run: nothing was written.\n');
      else if (changes.length === 0) process.stdout.write('The preset had nothing to write.\n');
      return 0;
    } catch (error) {
      if (error instanceof presets.CallError) throw new UsageError(error.message);
      if (!(error instanceof ScaffoldError)) throw error;
      process.stderr.write(`${error.message}\n`);
      return 1;
    }
  },
};
