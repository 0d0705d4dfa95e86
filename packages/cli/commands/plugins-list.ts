import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PROJECT_FILE, relativePath } from '../../compiler/base/index.ts';
import { runBuild } from '../../compiler/job/index.ts';
import { findMisnamedConfig, listSources } from '../../compiler/project/index.ts';
import { table, type Command } from '../command.ts';
import { SRC_FLAG, printDiagnostics, requestFor } from '../project.ts';

function explainNone(folder: string): string {
  const misnamed = findMisnamedConfig(folder);
  if (misnamed)
    return `There are no plugins, because ${misnamed.name} is not read. Rename it to ${misnamed.rightName}.`;
  const [nested] = existsSync(join(folder, PROJECT_FILE)) ? [] : listSources(folder).nested;
  return nested === undefined
    ? 'This project has no plugins. List them in locus.plugins.js.'
    : `This folder has no plugins. For those of a project in it, add: --src ${relativePath(process.cwd(), join(folder, nested))}`;
}

export const pluginsList: Command = {
  name: 'plugins list',
  args: [],
  summary: "Show a project's plugins, with their hooks and step kinds.",
  flags: SRC_FLAG,
  async run(call) {
    const request = requestFor(call, 'plugins');
    const report = await runBuild({ ...request, cache: 'none' });
    printDiagnostics(report);
    if (!report.ok) return 1;
    const described = report.plugins.map(({ name, origin, hooks, keys, stepKinds }) => {
      const config = relativePath(request.cwd, resolve(request.projectRoot, origin.loc.file));
      const rows: [string, string][] = [
        ['origin', `${origin.source}, in ${config}`],
        ['hooks', [...hooks, ...keys].join(', ') || 'none'],
        ['step kinds', stepKinds.join(', ') || 'none'],
      ];
      return `${name}\n${table(rows)}`;
    });
    process.stdout.write(described.join('\n') || `${explainNone(request.projectRoot)}\n`);
    return 0;
  },
};
