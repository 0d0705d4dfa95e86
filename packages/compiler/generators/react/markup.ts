import {
  stringValue,
  type Choice,
  type Component,
  type Element,
  type Expression,
  type Loop,
  type Markup,
  type View,
} from '../../ast/index.ts';
import { BUILT_IN_COMPONENTS, attributeNamed, componentFor, isSlotParam, splitChildren } from '../../check/index.ts';
import { condition, expression, printBinding } from '../code/expressions.ts';
import { viewName } from '../code/identifiers.ts';
import type { CodeModule } from '../code/module.ts';
import { PRECEDENCE, within } from '../code/printed.ts';
import { declaredName } from '../code/statements.ts';
import { jsxText, propertyKey } from '../escape.ts';
import { bracketed, braces } from '../layout.ts';
import { printAttributes } from './attributes.ts';
import { tidyTable } from './tables.ts';

interface ViewModule {
  module: CodeModule;
  view: View;
}

/** One expression for the nodes. `root` is what a component's outermost elements get from its caller. */
export function printMarkup(cx: ViewModule, nodes: Markup[], root?: string): string {
  const [only] = nodes;
  if (!only) return 'null';
  if (nodes.length === 1 && only.kind === 'element' && only.tag !== 'slot') return printChild(cx, only, root);
  return bracketed(
    '<>',
    nodes.map((node) => printChild(cx, node, root)),
    '</>',
  );
}

function printChild(cx: ViewModule, node: Markup, root?: string): string {
  switch (node.kind) {
    case 'text':
      return jsxText(node.value);
    case 'interpolation':
      return `{${printShown(cx.module, node.value)}}`;
    case 'for_each':
      return `{${printLoop(cx, node, root)}}`;
    case 'if':
      return `{${printChoice(cx, node, root)}}`;
    case 'element':
      return node.tag === 'slot' ? `{${printSlot(cx, node)}}` : printElement(cx, node, root);
  }
}

function printShown(module: CodeModule, value: Expression): string {
  // `{done && "✓"}` shows nothing when it is false, while `{done}` shows the word.
  const isGuarded = value.kind === 'binary' && value.operator === '&&';
  return `${module.runtime(isGuarded ? 'showUnlessFalse' : 'show')}(${expression(module, value)})`;
}

function parenthesized(markup: string): string {
  return markup.includes('\n') ? bracketed('(', [markup], ')') : markup;
}

function printLoop(cx: ViewModule, { item, list, children }: Loop, root?: string): string {
  const { module } = cx;
  const body = parenthesized(printMarkup(cx, children, root));
  return `${module.runtime('each')}(${expression(module, list)}, (${declaredName(module, item)}: ${module.dynamic}) => ${body})`;
}

/** Each branch has its own key, so that one never inherits the state of another's components. */
function printChoice(cx: ViewModule, { branches }: Choice, root?: string): string {
  return branches.reduceRight((otherwise, branch, index) => {
    const markup = parenthesized(printMarkup(cx, branch.children, root));
    const shown = branches.length > 1 ? `${cx.module.runtime('branch')}(${index}, ${markup})` : markup;
    return branch.condition
      ? `${within(condition(cx.module, branch.condition), PRECEDENCE.conditional + 1)} ? ${shown} : ${otherwise}`
      : shown;
  }, 'null');
}

function printSlot(cx: ViewModule, element: Element): string {
  const written = attributeNamed(element, 'name');
  const { text } = printBinding(cx.module, {
    kind: 'slot',
    name: (written && stringValue(written.value)) ?? 'children',
  });
  return `${cx.module.runtime('show')}(${element.children.length > 0 ? `${text} ?? ${parenthesized(printMarkup(cx, element.children))}` : text})`;
}

function printSlotFills(
  cx: ViewModule,
  element: Element,
  component: Component,
): { slots: string[]; children: Markup[] } {
  const { fills, rest } = splitChildren(element, component);
  const contents = new Map<string, Markup[]>();
  for (const { name, value, loc } of element.attributes) {
    if (component.params.some((param) => param.name === name && isSlotParam(param)))
      contents.set(name, [{ kind: 'interpolation', value, loc }]);
  }
  for (const { name, content } of fills) contents.set(name, [...(contents.get(name) ?? []), ...content]);
  const isBlank = rest.every((node) => node.kind === 'text' && node.value.trim() === '');
  const children = [...(contents.get('children') ?? []), ...(isBlank ? [] : rest)];
  contents.delete('children');
  const members = [...contents].map(
    ([name, content]) => `${propertyKey(name)}: ${parenthesized(printMarkup(cx, content))},`,
  );
  return { slots: members.length > 0 ? [`$slots={${braces(members)}}`] : [], children };
}

function printElement(cx: ViewModule, element: Element, root?: string): string {
  const { module, view } = cx;
  const component = componentFor(element.tag, view, module.program.components);
  let tag = !component && BUILT_IN_COMPONENTS.has(element.tag) ? module.runtime(element.tag) : element.tag;
  if (component) {
    // A page may have the name of a component that it shows.
    tag = component.name === view.name ? `Component$${component.name}` : viewName(component.name);
    module.import(tag, `react/components/${component.name}`);
  }
  const { slots, children } = component
    ? printSlotFills(cx, element, component)
    : { slots: [], children: tidyTable(element) };
  const open = [tag, ...printAttributes(module, element, component, root), ...slots].join(' ');
  const inside = children.map((child) => printChild(cx, child));
  if (inside.length === 0) return `<${open} />`;
  const line = inside.join('');
  return children.some(({ kind }) => kind === 'element') || line.includes('\n')
    ? bracketed(`<${open}>`, inside, `</${tag}>`)
    : `<${open}>${line}</${tag}>`;
}
