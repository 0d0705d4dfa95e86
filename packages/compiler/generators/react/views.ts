import type { Component, Statement, Variable, View } from '../../ast/index.ts';
import { isRequiredParam, isSlotParam, type CheckedCode } from '../../check/index.ts';
import { isNumeric } from '../../model/index.ts';
import { asyncPrefix, expression } from '../code/expressions.ts';
import { propName, viewName } from '../code/identifiers.ts';
import { CodeModule } from '../code/module.ts';
import { declaredName, printAction, printBlock } from '../code/statements.ts';
import { typeScriptType } from '../data/rows.ts';
import { propertyKey, quote } from '../escape.ts';
import { braces, bracketed, type OutputFile } from '../layout.ts';
import { printMarkup } from './markup.ts';
import { printState } from './state.ts';
import { componentStyles, rootClass } from './styles.ts';

function propType(module: CodeModule, { type: written }: Variable): string {
  const type = written && module.program.types.resolve(written);
  if (!type || type.kind === 'slot') return 'unknown';
  if (type.kind === 'entity') module.import('type { Rows }', 'database/rows');
  const scalar =
    type.kind === 'scalar' &&
    (isNumeric(type.name) && typeScriptType(type.name) === 'string' ? '(string | number)' : typeScriptType(type.name));
  return `${scalar || `Rows[${quote(type.name)}]`}${type.list ? '[]' : ''}${type.nullable || type.optional ? ' | null' : ''}`;
}

function printProps(module: CodeModule, params: Variable[]): string {
  const members = params.map((param) => {
    const optional = param.name === 'children' || !isRequiredParam(param, module.program.types);
    return `${propertyKey(propName(param.name))}${optional ? '?' : ''}: ${param.name === 'children' ? 'unknown' : propType(module, param)};`;
  });
  return `export interface Props extends ${module.runtime('ComponentProps')} ${braces(members)}`;
}

function printParams(module: CodeModule, params: Variable[]): string[] {
  const parts = params.map((param) => {
    const [key, name] = [propertyKey(propName(param.name)), declaredName(module, param)];
    return `${key === name ? name : `${key}: ${name}`}${param.value ? ` = ${expression(module, param.value)}` : ''}`;
  });
  return parts.length > 0 ? [`const { ${parts.join(', ')} }: ${module.dynamic} = $props;`] : [];
}

function printLifecycle(module: CodeModule, hook: 'useLoad' | 'useUnload', body: Statement[]): string[] {
  return body.length > 0
    ? [`${module.runtime(hook)}(${asyncPrefix(module, body)}() => ${printBlock(module, body)});`]
    : [];
}

function rootAttributes(component: Component): string {
  return component.styleOverrides.length > 0
    ? `[{ class: ${quote(rootClass(component))} }, $props.$root]`
    : '$props.$root';
}

export function generateView(program: CheckedCode, view: View): OutputFile[] {
  const module = new CodeModule(program, `react/${view.type}s/${view.name}.tsx`, view);
  const isComponent = view.type === 'component';
  const params = isComponent ? view.params.filter((param) => !isSlotParam(param)) : [];
  const markup = printMarkup({ module, view }, view.ui, isComponent ? rootAttributes(view) : undefined);
  const body = [
    ...printParams(module, params),
    // A page without state still shows that of stores, and its components follow it.
    view.state.length > 0
      ? printState(module, 'useState', view.state)
      : isComponent
        ? ''
        : `${module.runtime('useStores')}();`,
    ...view.actions.map((action) => printAction(module, action)),
    ...printLifecycle(module, 'useLoad', view.onLoad),
    ...printLifecycle(module, 'useUnload', view.onUnload),
    `return ${markup.includes('\n') ? bracketed('(', [markup], ')') : markup};`,
  ].filter((part) => part !== '');
  const declaration = `export default function ${viewName(view.name)}(${isComponent ? '$props: Props' : ''}): ${module.runtime('Content')} ${braces(body)}`;
  const code = module.print(isComponent ? [printProps(module, params), declaration] : [declaration]);
  const files: OutputFile[] = [[module.path, code]];
  if (isComponent && view.styleOverrides.length > 0)
    files.push([`react/components/${view.name}.css`, componentStyles(view)]);
  return files;
}
