import type { Command } from '../command.ts';
import { REPORT_FLAGS, SRC_FLAG, buildAndReport } from '../project.ts';

export const check: Command = {
  name: 'check',
  args: [],
  summary: "Report a project's errors, and write nothing.",
  flags: { ...SRC_FLAG, ...REPORT_FLAGS },
  run: (call) => buildAndReport(call, 'check'),
};
