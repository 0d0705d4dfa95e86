import type { Status } from '../../runtime/workflows/runs.ts';
import { UsageError, type Command } from '../command.ts';
import { SRC_FLAG, appFolders } from '../project.ts';

const STATUSES: Status[] = ['queued', 'running', 'waiting', 'succeeded', 'failed', 'unclaimed'];

export const workflowRuns: Command = {
  name: 'workflow:runs',
  args: ['[NAME]'],
  summary: "List runs, the newest first. NAME is a workflow, or a run's id to see its steps.",
  flags: {
    ...SRC_FLAG,
    status: { value: 'STATUS', choices: STATUSES, help: STATUSES.join(', ') },
    limit: { value: 'N', help: 'How many to list (default: 50)' },
    json: { help: 'Print them as JSON' },
  },
  async run(call) {
    const { flags, args } = call;
    const limit = flags.get('limit') ?? '50';
    if (!/^\d{1,9}$/.test(limit)) throw new UsageError(`'--limit' must be a whole number, not '${limit}'.`);
    const [{ loadEnvFiles }, { describeRuns }] = await Promise.all([
      import('../../runner/env-files.ts'),
      import('../../runner/workflows.ts'),
    ]);
    const folders = appFolders(call);
    loadEnvFiles(folders.projectRoot);
    const which = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(args[0] ?? '')
      ? { id: args[0] }
      : { workflow: args[0] };
    process.stdout.write(
      await describeRuns(folders, { ...which, status: flags.get('status'), limit: Number(limit) }, flags.has('json')),
    );
    return 0;
  },
};
