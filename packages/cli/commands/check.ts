import { runBuild } from '../../compiler/build.ts';
import type { Command } from '../command.ts';
import { REPORT_FLAGS, SRC_FLAG, printReport, requestFor } from '../project.ts';

export const check: Command = {
  name: 'check',
  args: [],
  summary: "Report a project's errors, and write nothing.",
  flags: { ...SRC_FLAG, ...REPORT_FLAGS },
  async run(call) {
    const request = requestFor(call, 'check');
    return printReport(await runBuild(request), request, call);
  },
};
