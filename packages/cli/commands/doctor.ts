import { PROJECT_FILE } from '../../compiler/base/index.ts';
import type { Command } from '../command.ts';
import { requestFor } from '../project.ts';

export const doctor: Command = {
  name: 'doctor',
  args: [],
  summary: 'Check the set-up, and say how to mend each problem. It changes nothing.',
  flags: {
    src: {
      value: 'DIR',
      help: `A project, or a folder of them (default: the nearest with a ${PROJECT_FILE}, else this one)`,
    },
    json: { help: 'Print the findings as JSON' },
  },
  async run(call) {
    const [{ examine }, { describeExamination }] = await Promise.all([
      import('../doctor/examine.ts'),
      import('../doctor/describe.ts'),
    ]);
    const found = await examine(requestFor(call, 'generate').projectRoot);
    process.stdout.write(call.flags.has('json') ? `${JSON.stringify(found)}\n` : describeExamination(found));
    return found.ok ? 0 : 1;
  },
};
