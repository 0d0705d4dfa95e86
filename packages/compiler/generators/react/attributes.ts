import { stringValue, type Component, type Element, type Expression, type MarkupAttribute } from '../../ast/index.ts';
import { isFunctionValue, isSlotParam, readAttribute, valueParameter, type ReadAttribute } from '../../check/index.ts';
import { jsonKind } from '../../model/index.ts';
import { asyncPrefix, dynamic, expression, place, print } from '../code/expressions.ts';
import { propName } from '../code/identifiers.ts';
import type { CodeModule } from '../code/module.ts';
import { notABlock } from '../code/printed.ts';
import { jsxString, propertyKey, quote } from '../escape.ts';

function printHandler(module: CodeModule, value: Expression, { name, param }: ReadAttribute): string {
  const toParam = param !== undefined;
  const takesValue = toParam ? undefined : valueParameter(name, value, module.program.bindings);
  const binding =
    value.kind === 'identifier' || value.kind === 'member' ? module.program.bindings.get(value) : undefined;
  let code: string;
  if (takesValue) {
    const type = takesValue.type && module.program.types.resolve(takesValue.type);
    const isNumber = type?.kind === 'scalar' && jsonKind(type.name) === 'number';
    code = `${module.runtime('withValue')}(${expression(module, value)}${isNumber ? ', "number"' : ''})`;
  } else if (binding?.kind === 'action') {
    const [first] = binding.action.params;
    // The browser's event is no value for a parameter that has a type or a default.
    code =
      !toParam && (first?.type || first?.value)
        ? `() => ${module.action(binding.action)}()`
        : module.action(binding.action);
  } else if (isFunctionValue(value) && !asyncPrefix(module, value)) code = expression(module, value);
  else {
    const body = notABlock(print(module, value));
    code = `${asyncPrefix(module, value)}(${body.includes('$event') ? `$event: ${module.dynamic}` : ''}) => ${body}`;
  }
  return `${module.runtime('handler')}(${code})`;
}

function printSetter(module: CodeModule, attribute: MarkupAttribute): string {
  const { bindings, boundTypes } = module.program;
  const { value } = attribute;
  const binding = value.kind === 'identifier' ? bindings.get(value) : undefined;
  if (binding?.kind === 'local' && binding.role === 'param') return `$props.$bind?.[${quote(binding.name)}]`;
  const type = boundTypes.get(attribute);
  const kind =
    type?.kind === 'scalar' && (type.name === 'DateTime' ? 'time' : jsonKind(type.name) === 'number' && 'number');
  const set = `${asyncPrefix(module, value)}($value: ${module.dynamic}) => (${place(module, value)} = $value)`;
  return `${module.runtime('binding')}(${set}${kind ? `, ${quote(kind)}` : ''})`;
}

function printValue(module: CodeModule, { value }: MarkupAttribute, read: ReadAttribute): string {
  const { role, param } = read;
  if (role === 'event') return printHandler(module, value, read);
  // The checks have compared a literal with the parameter's type. TypeScript must not judge the rest.
  const isChecked = !param || (value.kind === 'literal' && value.value !== null);
  return isChecked ? expression(module, value) : dynamic(module, value).text;
}

export function printAttributes(
  module: CodeModule,
  element: Element,
  component: Component | undefined,
  root: string | undefined,
): string[] {
  const attributes: string[] = [];
  const setters: string[] = [];
  const forwarded: string[] = [];
  for (const attribute of element.attributes) {
    const read = readAttribute(attribute, component);
    const { role, name, param } = read;
    if (param ? isSlotParam(param) : name === 'slot') continue;
    if (name === 'children' && element.children.length > 0) continue;
    const value = printValue(module, attribute, read);
    const text = stringValue(attribute.value);
    if (role === 'binding') setters.push(`${propertyKey(name)}: ${printSetter(module, attribute)}`);
    if (component && !param && name !== 'key') forwarded.push(`${propertyKey(name)}: ${value}`);
    else if (name.includes(':')) attributes.push(`{...{ ${quote(name)}: ${value} }}`);
    else attributes.push(`${param ? propName(name) : name}=${text === undefined ? `{${value}}` : jsxString(text)}`);
  }
  if (setters.length > 0) attributes.push(`$bind={{ ${setters.join(', ')} }}`);
  const roots = [...(forwarded.length > 0 ? [`{ ${forwarded.join(', ')} }`] : []), ...(root ? [root] : [])];
  if (roots.length > 0) attributes.push(`$root={${roots.length > 1 ? `[${roots.join(', ')}]` : roots.join('')}}`);
  return attributes;
}
