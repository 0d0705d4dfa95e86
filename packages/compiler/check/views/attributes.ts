import {
  stringValue,
  type Component,
  type Element,
  type Expression,
  type Markup,
  type MarkupAttribute,
  type Variable,
} from '../../ast/index.ts';
import { camelCase, startsWithCapital, upperFirst } from '../../model/index.ts';
import type { CheckedCode } from '../program.ts';

// How an element's attributes and children are read. The checks and the generator share it.

export interface ReadAttribute {
  role: 'value' | 'event' | 'binding';
  /** `on:mouse-enter` is `onMouseEnter`, and `bind:value` is `value`. */
  name: string;
  /** The component's parameter that takes it. */
  param: Variable | undefined;
}

export function readAttribute({ name: written }: MarkupAttribute, component: Component | undefined): ReadAttribute {
  const [prefix = ''] = /^(on|bind):/.exec(written) ?? [];
  const rest = written.slice(prefix.length);
  const name = prefix === 'on:' ? `on${upperFirst(camelCase(rest))}` : rest;
  const param = component?.params.find((candidate) => candidate.name === name);
  if (prefix) return { role: prefix === 'on:' ? 'event' : 'binding', name, param };
  // A parameter with a type holds data, even if it is called `onSale`.
  return {
    role: name.startsWith('on') && startsWithCapital(name.slice(2)) && !param?.type ? 'event' : 'value',
    name,
    param,
  };
}

/** Whether a handler gives a function to call, rather than code to run. */
export function isFunctionValue({ kind }: Expression): boolean {
  return kind === 'identifier' || kind === 'member' || kind === 'index' || kind === 'arrow';
}

/** The parameter of a field's handler that gets the new value. One that is called `e` or `event` gets the event. */
export function valueParameter(
  handler: string,
  value: Expression,
  bindings: CheckedCode['bindings'],
): Pick<Variable, 'name' | 'type'> | undefined {
  if (handler !== 'onChange' && handler !== 'onInput') return undefined;
  const binding = value.kind === 'identifier' || value.kind === 'member' ? bindings.get(value) : undefined;
  if (binding?.kind === 'setter') return binding.variable;
  const [first] = binding?.kind === 'action' ? binding.action.params : value.kind === 'arrow' ? value.params : [];
  return first && 'name' in first && !/^e(v|vt|vent)?$/.test(first.name) ? first : undefined;
}

export function isSlotParam({ type }: Variable): boolean {
  return type?.kind === 'primitive' && type.name === 'slot';
}

export function attributeNamed({ attributes }: Element, name: string): MarkupAttribute | undefined {
  return attributes.find((attribute) => attribute.name === name);
}

export interface SlotFill {
  name: string;
  content: Markup[];
  by: Element | MarkupAttribute;
}

function slotAttribute(node: Markup): MarkupAttribute | undefined {
  if (node.kind === 'element') return attributeNamed(node, 'slot');
  const inside =
    node.kind === 'for_each'
      ? node.children
      : node.kind === 'if'
        ? node.branches.flatMap(({ children }) => children)
        : [];
  const [first, ...others] = inside
    .filter((child) => child.kind !== 'text' || child.value.trim() !== '')
    .map(slotAttribute);
  return first && others.every((other) => other && stringValue(other.value) === stringValue(first.value))
    ? first
    : undefined;
}

/** Sorts the children of a component's element into its named slots and the rest. */
export function splitChildren({ children }: Element, component: Component): { fills: SlotFill[]; rest: Markup[] } {
  const fills: SlotFill[] = [];
  const rest: Markup[] = [];
  for (const child of children) {
    const attribute = slotAttribute(child);
    if (attribute) fills.push({ name: stringValue(attribute.value) ?? '', content: [child], by: attribute });
    else if (
      child.kind === 'element' &&
      component.params.some((param) => param.name === child.tag && isSlotParam(param))
    ) {
      fills.push({ name: child.tag, content: child.children, by: child });
    } else rest.push(child);
  }
  return { fills, rest };
}
