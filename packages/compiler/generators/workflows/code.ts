import type { Action, Expression, Reference, RunStep, Step, Variable, Workflow } from '../../ast/index.ts';
import { isRequiredParam } from '../../check/code/calls.ts';
import type { Program } from '../../check/program.ts';
import { boundNames } from '../../check/workflows/steps.ts';
import { triggerBinding } from '../../check/workflows/workflows.ts';
import { printActionCall } from '../code/calls.ts';
import { print, printObject } from '../code/expressions.ts';
import { CodeModule } from '../code/module.ts';
import { notABlock } from '../code/printed.ts';
import { declaredName } from '../code/statements.ts';
import { initialValue } from '../code/values.ts';
import { literal, quote } from '../escape.ts';
import { bracketed, braces, type Outputs } from '../layout.ts';
import { describeWorkflow, printWorkflowManifest } from './manifest.ts';

// Every expression is evaluated inside a numbered step. A resumed run then gets the stored result, and takes the same path.

const METHODS = { delay: 'delay', queue_publish: 'publish', send_email: 'sendEmail', http_request: 'request' };

function evaluated(module: CodeModule, id: string, value: Expression): string {
  return `await $steps.value(${quote(id)}, async () => ${notABlock(print(module, value))})`;
}

function actionOf({ program }: CodeModule, site: RunStep | Reference): Action {
  const action = program.stepActions.get(site);
  if (!action) throw new Error('A step has no action.');
  return action;
}

function namesObject(module: CodeModule, steps: Step[]): string | undefined {
  const names = boundNames(steps).map((name) => declaredName(module, name));
  return names.length > 0 ? `{ ${names.join(', ')} }` : undefined;
}

/** Steps that run apart from those around them, and hand back the names that they bind. */
function printGroup(module: CodeModule, steps: Step[]): string {
  return `async ($steps) => ${braces([...printSteps(module, steps), `return ${namesObject(module, steps) ?? '{}'};`])}`;
}

function printStep(module: CodeModule, step: Step): string {
  const id = quote(step.id);
  const bound = (names: string | undefined, call: string): string =>
    `${names ? `const ${names}: ${module.dynamic} = ` : ''}await $steps.${call};`;
  const name = step.binding && declaredName(module, step.binding);
  if ('plugin' in step) {
    const command = step.command ? `, ${quote(step.command.text)}` : '';
    return bound(
      name,
      `plugin(${id}, ${quote(step.kind)}, async () => (${printObject(module, step.fields)})${command})`,
    );
  }
  switch (step.kind) {
    case 'run':
      return bound(name, `run(${id}, async () => ${printActionCall(module, actionOf(module, step), step.args)})`);
    case 'branch': {
      const otherwise = step.elseSteps.length > 0 ? ` else ${braces(printSteps(module, step.elseSteps))}` : '';
      return `if (${evaluated(module, step.id, step.condition)}) ${braces(printSteps(module, step.steps))}${otherwise}`;
    }
    case 'for_each': {
      const body = `async ($steps, ${declaredName(module, step.item)}: ${module.dynamic}) => ${braces(printSteps(module, step.steps))}`;
      return bound(undefined, `forEach(${id}, async () => ${notABlock(print(module, step.list))}, ${body})`);
    }
    case 'parallel':
      return bound(
        namesObject(module, step.steps),
        `parallel(${id}, ${bracketed(
          '[',
          step.steps.map((inner) => `${printGroup(module, [inner])},`),
          ']',
        )})`,
      );
    case 'db_tx':
      return bound(namesObject(module, step.steps), `transaction(${id}, ${printGroup(module, step.steps)})`);
    default:
      return bound(name, `${METHODS[step.kind]}(${id}, async () => (${printObject(module, step.fields)}))`);
  }
}

function printSteps(module: CodeModule, steps: Step[]): string[] {
  return steps.map((step) => printStep(module, step));
}

function printVariable(module: CodeModule, variable: Variable, isInput: boolean): string {
  const { name, value } = variable;
  const initial = value ? evaluated(module, name, value) : initialValue(module, variable);
  return `const ${declaredName(module, variable)}: ${module.dynamic} = ${isInput ? `$input[${quote(name)}] ?? ` : ''}${initial};`;
}

export function generateWorkflow(program: Program, workflow: Workflow, outputs: Outputs): void {
  const module = new CodeModule(program, `workflows/${workflow.name}.ts`);
  const define = module.runtime('defineWorkflow');
  const trigger = triggerBinding(workflow);
  const body = [
    ...(trigger && !workflow.input.some(({ name }) => name === trigger)
      ? [`const ${trigger}: ${module.dynamic} = $input[${quote(trigger)}];`]
      : []),
    ...workflow.input.map((variable) => printVariable(module, variable, true)),
    ...workflow.state.map((variable) => printVariable(module, variable, false)),
    ...printSteps(module, workflow.steps),
  ];
  const input = workflow.input.map((variable) => ({
    name: variable.name,
    required: isRequiredParam(variable, program.types),
  }));
  const settings = Object.entries({ ...describeWorkflow(workflow), input }).filter(([, value]) => value !== undefined);
  const recovery = workflow.onError.length > 0 ? workflow.onError : workflow.onFailure;
  const members = [
    ...settings.map(([name, value]) => `${name}: ${literal(value)},`),
    `recover: [${recovery.map((handler) => module.action(actionOf(module, handler))).join(', ')}],`,
    `async run($steps, $input) ${braces(body)},`,
  ];
  outputs.set(module.path, module.print([`export default ${define}(${braces(members)});`]));
  outputs.set(`workflows/${workflow.name}.json`, printWorkflowManifest(program, workflow));
}
