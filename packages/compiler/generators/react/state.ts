import type { Store, Variable } from '../../ast/index.ts';
import type { CheckedCode } from '../../check/index.ts';
import { CodeModule } from '../code/module.ts';
import { printAction } from '../code/statements.ts';
import { initialValue } from '../code/values.ts';
import { propertyKey } from '../escape.ts';
import { braces, type OutputFile } from '../layout.ts';

/** A value that may read earlier state is set in a second step, when there is state to read. */
export function printState(module: CodeModule, create: 'useState' | 'defineStore', variables: Variable[]): string {
  const isLate = ({ value }: Variable): boolean =>
    value !== undefined && module.program.routines.get(value)?.browserUse !== undefined;
  const early = variables
    .filter((variable) => !isLate(variable))
    .map((variable) => `${propertyKey(variable.name)}: ${initialValue(module, variable)},`);
  const late = variables
    .filter(isLate)
    .map((variable) => `$state.${variable.name} = ${initialValue(module, variable)};`);
  const steps = [
    `() => (${braces(early)})`,
    ...(late.length > 0 ? [`($state: ${module.dynamic}) => ${braces(late)}`] : []),
  ];
  return `const $state: ${module.dynamic} = ${module.runtime(create)}(${steps.join(', ')});`;
}

export function generateStore(program: CheckedCode, store: Store): OutputFile[] {
  const module = new CodeModule(program, `react/stores/${store.name}.ts`, store);
  const parts = [
    printState(module, 'defineStore', store.state),
    ...store.actions.map((action) => printAction(module, action)),
  ];
  return [[module.path, module.print(parts.map((part) => `export ${part}`))]];
}
