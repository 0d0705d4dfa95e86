import { attempt, isRecord } from '../../compiler/base/index.ts';
import { UsageError, type Command } from '../command.ts';
import { SRC_FLAG, appFolders, buildFirst } from '../project.ts';

export const workflowRun: Command = {
  name: 'workflow:run',
  args: ['NAME'],
  summary: "Run a workflow, and print each step's result.",
  flags: {
    ...SRC_FLAG,
    inputs: { value: 'JSON', help: "The workflow's inputs, with its record or payload" },
    'dry-run': { help: 'Check the inputs and list the steps, and run nothing' },
  },
  async run(call) {
    const { flags, args } = call;
    const inputs = attempt((): unknown => JSON.parse(flags.get('inputs') ?? '{}'));
    if (!isRecord(inputs)) throw new UsageError(`'--inputs' must be a JSON object, as in --inputs '{"userId": 1}'.`);
    const [{ loadEnvFiles }, { runWorkflowOf }] = await Promise.all([
      import('../../runner/env-files.ts'),
      import('../../runner/workflows.ts'),
    ]);
    if (!(await buildFirst(call))) return 1;
    const folders = appFolders(call);
    loadEnvFiles(folders.projectRoot);
    const request = { name: args[0] ?? '', inputs, dryRun: flags.has('dry-run') };
    return (await runWorkflowOf(folders, request, (text) => process.stdout.write(text))) ? 0 : 1;
  },
};
