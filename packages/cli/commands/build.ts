import { UsageError, type Command } from '../command.ts';
import { REPORT_FLAGS, SRC_FLAG, buildAndReport, watchAndReport } from '../project.ts';

export const build: Command = {
  name: 'build',
  args: [],
  summary: 'Compile a project.',
  flags: {
    ...SRC_FLAG,
    out: { value: 'DIR', help: 'The output folder (default: generated, in the project)' },
    'dry-run': { help: 'List what would be written and removed, and touch nothing' },
    watch: { help: 'Build again whenever an input changes' },
    explain: { help: 'Say which input caused the rebuild' },
    ...REPORT_FLAGS,
  },
  run(call) {
    const [isDry, watches] = [call.flags.has('dry-run'), call.flags.has('watch')];
    if (isDry && watches) throw new UsageError("'--watch' writes, so it cannot go with '--dry-run'. Leave one out.");
    return watches ? watchAndReport(call) : buildAndReport(call, isDry ? 'generate' : 'write');
  },
};
