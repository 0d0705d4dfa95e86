import { definePlugin, type RunningStep, type StepContext } from '@locus/nx';

/** Posts the step to the address in a variable. Without one, it only logs it. */
async function post(variable: string, { kind, fields }: RunningStep, ctx: StepContext): Promise<boolean> {
  const url = process.env[variable];
  if (!url) {
    ctx.log(`${variable} is not set, so this is not sent:`, JSON.stringify(fields));
    return false;
  }
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'idempotency-key': ctx.key },
    body: JSON.stringify({ kind, ...fields, record: ctx.bindings['record'] }),
    signal: AbortSignal.timeout(10_000),
  });
  if (!response.ok) throw new Error(`${variable} answered with status ${response.status}.`);
  return true;
}

export default definePlugin({
  name: 'ops',
  commands: './commands.json',
  argumentTypes: {
    version: {
      expected: 'a version such as 1.2.3',
      parse: (word) => (/^\d+\.\d+\.\d+$/.test(word) ? word.split('.').map(Number) : undefined),
    },
  },
  registerWorkflowStepKinds: () => [
    { kind: 'notify', run: async (step, { ctx }) => ({ sent: await post('CHAT_URL', step, ctx) }) },
    { kind: 'deploy', run: async (step, { ctx }) => ({ started: await post('DEPLOY_URL', step, ctx) }) },
  ],
});
