import type { Command } from '../command.ts';
import { REPORT_FLAGS, SRC_FLAG, buildAndReport } from '../project.ts';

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
  run: (call) => buildAndReport(call, call.flags.has('dry-run') ? 'generate' : 'write'),
};
