import type { Action, Expression, Identifier, Reference, RunStep, Step, Variable, Workflow } from '../../ast/index.ts';
import { boundNames, isRequiredParam, triggerBinding, type CheckedCode } from '../../check/index.ts';
import { printActionCall } from '../code/calls.ts';
import { print, printObject } from '../code/expressions.ts';
import { CodeModule } from '../code/module.ts';
import { notABlock } from '../code/printed.ts';
import { declaredName } from '../code/statements.ts';
import { initialValue } from '../code/values.ts';
import { literal, propertyKey, quote } from '../escape.ts';
import { bracketed, braces, type OutputFile } from '../layout.ts';
import { describeWorkflow, printWorkflowManifest } from './manifest.ts';

// Every expression is evaluated inside a numbered step. A resumed run then gets the stored result, and takes the same path.

const METHODS = { delay: 'delay', queue_publish: 'publish', send_email: 'sendEmail', http_request: 'request' };

/** The names that are bound at a step, as the members of an object. Templates and plugins get them. */
type Visible = string[];

function member(module: CodeModule, node: Identifier | Variable): string {
  const declared = declaredName(module, node);
  return declared === node.name ? declared : `${propertyKey(node.name)}: ${declared}`;
}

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
function printGroup(module: CodeModule, steps: Step[], visible: Visible): string {
  return `async ($steps) => ${braces([...printSteps(module, steps, visible), `return ${namesObject(module, steps) ?? '{}'};`])}`;
}

function printStep(module: CodeModule, step: Step, visible: Visible): string {
  const id = quote(step.id);
  const bound = (names: string | undefined, call: string): string =>
    `${names ? `const ${names}: ${module.dynamic} = ` : ''}await $steps.${call};`;
  const name = step.binding && declaredName(module, step.binding);
  const bindings = visible.length > 0 ? `{ ${visible.join(', ')} }` : '{}';
  if ('plugin' in step) {
    const parsed = module.program.commands.get(step);
    const fields = parsed ? literal(parsed.fields) : printObject(module, step.fields);
    return bound(
      name,
      `plugin(${id}, ${quote(step.kind)}, async () => (${fields}), ${literal(parsed?.args ?? [])}, ${bindings})`,
    );
  }
  switch (step.kind) {
    case 'run':
      return bound(
        name,
        `run(${id}, ${quote(step.action)}, async () => ${printActionCall(module, actionOf(module, step), step.args)})`,
      );
    case 'branch': {
      const otherwise = step.elseSteps.length > 0 ? ` else ${braces(printSteps(module, step.elseSteps, visible))}` : '';
      return `if (${evaluated(module, step.id, step.condition)}) ${braces(printSteps(module, step.steps, visible))}${otherwise}`;
    }
    case 'for_each': {
      const body = `async ($steps, ${declaredName(module, step.item)}: ${module.dynamic}) => ${braces(printSteps(module, step.steps, [...visible, member(module, step.item)]))}`;
      return bound(undefined, `forEach(${id}, async () => ${notABlock(print(module, step.list))}, ${body})`);
    }
    case 'parallel':
      return bound(
        namesObject(module, step.steps),
        `parallel(${id}, ${bracketed(
          '[',
          step.steps.map((inner) => `${printGroup(module, [inner], visible)},`),
          ']',
        )})`,
      );
    case 'db_tx':
      return bound(namesObject(module, step.steps), `transaction(${id}, ${printGroup(module, step.steps, visible)})`);
    default:
      return bound(
        name,
        `${METHODS[step.kind]}(${id}, async () => (${printObject(module, step.fields)})${step.kind === 'send_email' ? `, ${bindings}` : ''})`,
      );
  }
}

function printSteps(module: CodeModule, steps: Step[], outer: Visible): string[] {
  const visible = [...outer];
  return steps.map((step) => {
    const printed = printStep(module, step, visible);
    visible.push(...boundNames([step]).map((name) => member(module, name)));
    return printed;
  });
}

function printVariable(module: CodeModule, variable: Variable, isInput: boolean): string {
  const { name, value } = variable;
  const initial = value ? evaluated(module, name, value) : initialValue(module, variable);
  return `const ${declaredName(module, variable)}: ${module.dynamic} = ${isInput ? `$input[${quote(name)}] ?? ` : ''}${initial};`;
}

export function generateWorkflow(program: CheckedCode, workflow: Workflow): OutputFile[] {
  const module = new CodeModule(program, `workflows/${workflow.name}.ts`);
  const define = module.runtime('defineWorkflow');
  const trigger = triggerBinding(workflow);
  const implied = trigger && !workflow.input.some(({ name }) => name === trigger) ? [trigger] : [];
  const variables = [...workflow.input, ...workflow.state].map((variable) => member(module, variable));
  const body = [
    ...implied.map((name) => `const ${name}: ${module.dynamic} = $input[${quote(name)}];`),
    ...workflow.input.map((variable) => printVariable(module, variable, true)),
    ...workflow.state.map((variable) => printVariable(module, variable, false)),
    ...printSteps(module, workflow.steps, [...implied, ...variables]),
  ];
  const input = workflow.input.map((variable) => {
    const type = variable.type && program.types.resolve(variable.type);
    const checked = type?.kind === 'scalar' && { type: type.name, list: type.list || undefined };
    return { name: variable.name, required: isRequiredParam(variable, program.types) && !type?.nullable, ...checked };
  });
  const settings = Object.entries({ ...describeWorkflow(workflow), input }).filter(([, value]) => value !== undefined);
  const recovery = workflow.onError.length > 0 ? workflow.onError : workflow.onFailure;
  const members = [
    ...settings.map(([name, value]) => `${name}: ${literal(value)},`),
    `recover: [${recovery.map((handler) => `[${quote(handler.name)}, ${module.action(actionOf(module, handler))}]`).join(', ')}],`,
    `async run($steps, $input) ${braces(body)},`,
  ];
  return [
    [module.path, module.print([`export default ${define}(${braces(members)});`])],
    [`workflows/${workflow.name}.json`, printWorkflowManifest(program, workflow)],
  ];
}
