import { resolve } from 'node:path';
import { runBuild } from '../../compiler/build.ts';
import { relativePath } from '../../compiler/files.ts';
import { table, type Command } from '../command.ts';
import { SRC_FLAG, printDiagnostics, requestFor } from '../project.ts';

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
    process.stdout.write(described.join('\n') || 'This project has no plugins. List them in locus.plugins.js.\n');
    return 0;
  },
};
