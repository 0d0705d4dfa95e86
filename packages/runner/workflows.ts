import { join } from 'node:path';
import { inspect, stripVTControlCharacters } from 'node:util';
import { attempt, isRecord, sortedEntries } from '../compiler/base/index.ts';
import { nearest, oneOf } from '../compiler/diagnostics/index.ts';
import { readJsonObject } from '../compiler/project/index.ts';
import type { StepReport } from '../runtime/host/index.ts';
import type { WorkflowDefinition } from '../runtime/workflows/definition.ts';
import type { Attempt } from '../runtime/workflows/journal.ts';
import type { RunFilter } from '../runtime/workflows/runs.ts';
import { checkIsApp, type AppFolders } from './app-folders.ts';
import { readTemplates } from './bundle/needs.ts';
import { SetupError } from './errors.ts';
import { loadHost } from './host.ts';
import { bundleServerCode, loadServerCode } from './load.ts';

type Write = (text: string) => void;

/** What comes from outside must not move the cursor, or pass for another line. */
function oneLine(text: string): string {
  return stripVTControlCharacters(text).replace(/\p{Cc}+/gu, ' ');
}

function describeStep({ id, label, result }: StepReport): string {
  const [step = '', attemptNumber] = id.split('!');
  if (attemptNumber === undefined) {
    const plain: unknown = result instanceof Date || result === undefined ? result : structuredClone(result);
    const shown = inspect(plain, {
      depth: 4,
      breakLength: Infinity,
      compact: true,
      maxStringLength: 500,
      maxArrayLength: 20,
    });
    return `  ${step} ${label}: ${label === 'delay' ? `until ${shown}` : plain === undefined ? 'done' : shown}\n`;
  }
  const { error, retryAt } = result as Attempt;
  const next = retryAt === undefined ? '' : ` (again at ${new Date(retryAt).toISOString()})`;
  return `  ${step} ${label}: attempt ${attemptNumber} failed: ${oneLine(error)}${next}\n`;
}

function describePlan(steps: unknown, margin = '  '): string {
  const lines = (Array.isArray(steps) ? steps.filter(isRecord) : []).map((step) => {
    const { id, kind, action, command, steps: inner, elseSteps } = step;
    const otherwise = describePlan(elseSteps, `${margin}  `);
    const words = [id, kind, action ?? command].filter((word) => typeof word === 'string').join(' ');
    return `${margin}${words}\n${describePlan(inner, `${margin}  `)}${otherwise && `${margin}else\n${otherwise}`}`;
  });
  return lines.join('');
}

function describeUnknown(name: string, names: string[]): string {
  const near = nearest(name, names);
  const advice = near
    ? `Did you mean '${near}'?`
    : names.length > 0
      ? `Give ${oneOf(names.slice(0, 20))}.`
      : 'The app has none.';
  return `There is no workflow '${name}'. ${advice}`;
}

function findWorkflow(workflows: WorkflowDefinition[], name: string): WorkflowDefinition {
  const found = workflows.find((workflow) => workflow.name === name);
  if (found) return found;
  throw new SetupError(
    describeUnknown(
      name,
      workflows.map((workflow) => workflow.name),
    ),
  );
}

function boundByTriggers({ triggers }: WorkflowDefinition): string[] {
  return triggers.flatMap(({ kind }) => (kind === 'manual' ? [] : kind === 'webhook' ? 'payload' : 'record'));
}

/** Not an error, since the steps may not use it. */
function warnOfUnbound(workflow: WorkflowDefinition, given: object): void {
  const bound = boundByTriggers(workflow);
  if (bound.length === 0 || bound.length < workflow.triggers.length || bound.some((name) => name in given)) return;
  process.stderr.write(
    `warning: ${workflow.name} has no '${bound[0]}' in this run. If its steps use that, add: --inputs '{"${bound[0]}":{…}}'\n`,
  );
}

function checkInputNames(workflow: WorkflowDefinition, given: object): void {
  const { name, input } = workflow;
  const known = [...new Set([...input.map((variable) => variable.name), ...boundByTriggers(workflow)])];
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new SetupError(
      `${name} has no input '${unknown}'. ${known.length > 0 ? `It takes ${oneOf(known)}.` : 'It takes none.'}`,
    );
}

/** Prints each step as it ends, and gives whether the run succeeded. */
export async function runWorkflowOf(
  folders: AppFolders,
  { name, inputs, dryRun }: { name: string; inputs: Record<string, unknown>; dryRun: boolean },
  write: Write,
): Promise<boolean> {
  const { projectRoot, generated } = folders;
  checkIsApp(projectRoot);
  const { checkGivenInput, readMigrations, runWorkflow } = await loadHost();
  const code = await loadServerCode(projectRoot, await bundleServerCode(folders));
  const workflow = findWorkflow(code.app.workflows, name);
  checkInputNames(workflow, inputs);
  const input = checkGivenInput(workflow, inputs);
  warnOfUnbound(workflow, inputs);
  const { templates, warnings } = readTemplates(folders);
  if (dryRun) {
    const plan = describePlan(readJsonObject(join(generated, `workflows/${name}.json`))?.['steps']);
    write(`${warnings}${name} has these steps:\n${plan}Dry run: the inputs fit, and nothing was run.\n`);
    return true;
  }
  const { status, error } = await runWorkflow({
    projectRoot,
    backend: { ...code, templates, migrations: readMigrations(projectRoot) },
    workflow,
    input,
    onStart: (id) => write(`Run ${id} of ${name}\n`),
    onStep: (step) => write(describeStep(step)),
  });
  write(error === null ? `${name} ${status}.\n` : `${name} ${status}. ${oneLine(error)}\n`);
  return status === 'succeeded';
}

/** An unknown name is no error, because runs outlive their workflow. */
function describeNoRuns(generated: string, name: string | undefined): string {
  const files = attempt(() => sortedEntries(join(generated, 'workflows'))) ?? [];
  const names = files.flatMap((file) => /^(.+)\.json$/.exec(file.name)?.[1] ?? []);
  const isUnknown = name !== undefined && names.length > 0 && !names.includes(name);
  return `No run was found.${isUnknown ? ` ${describeUnknown(name, names)}` : ''}\n`;
}

export async function describeRuns(folders: AppFolders, filter: RunFilter, asJson: boolean): Promise<string> {
  const { projectRoot, generated } = folders;
  checkIsApp(projectRoot);
  const runs = await (await loadHost()).findRuns(projectRoot, filter);
  if (asJson)
    return `${JSON.stringify(runs, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))}\n`;
  const width = Math.max(...runs.map(({ workflow }) => workflow.length));
  const lines = runs.map(({ id, workflow, status, created, until, error, steps = [] }) => {
    const note = error ?? (until === null ? '' : `until ${until}`);
    const line = [id, created.replace(/\.\d+/, ''), workflow.padEnd(width), status.padEnd(9), note].join('  ');
    return `${oneLine(line).trimEnd()}\n${steps.map(describeStep).join('')}`;
  });
  return lines.join('') || describeNoRuns(generated, filter.workflow);
}
