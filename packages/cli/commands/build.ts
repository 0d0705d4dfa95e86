import { runBuild } from '../../compiler/build.ts';
import { describeReasons } from '../../compiler/summary.ts';
import type { Command } from '../command.ts';
import { REPORT_FLAGS, SRC_FLAG, printReport, requestFor } from '../project.ts';

export const build: Command = {
  name: 'build',
  args: [],
  summary: 'Compile a project.',
  flags: {
    ...SRC_FLAG,
    out: { value: 'DIR', help: 'The output folder (default: generated, in the project)' },
    'dry-run': { help: 'List what would be written and removed, and touch nothing' },
    explain: { help: 'Say which input caused the rebuild' },
    ...REPORT_FLAGS,
  },
  async run(call) {
    const request = { ...requestFor(call, call.flags.has('dry-run') ? 'generate' : 'write'), explain: call.flags.has('explain') };
    const report = await runBuild(request);
    if (request.explain) process.stdout.write(describeReasons(report));
    return printReport(report, request, call);
  },
};
