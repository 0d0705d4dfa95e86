import {
  stringValue,
  type Component,
  type Element,
  type Markup,
  type MarkupAttribute,
  type Reference,
  type View,
} from '../../compiler/ast/index.ts';
import {
  attributeNamed,
  readAttribute,
  splitChildren,
  valueParameter,
  type Scope,
} from '../../compiler/check/index.ts';
import { childOf } from '../syntax/nodes.ts';
import { builtInComponent } from './built-ins.ts';
import type { Catalogue } from './catalogue.ts';
import type { Collector } from './collector.ts';
import type { LocusSymbol } from './symbol.ts';

interface SeenElement {
  element: Element;
  component: Component | undefined;
  view: View;
  scope: Scope;
}

function addTags(collector: Collector, { tag, loc }: Element, symbol: LocusSymbol | undefined): void {
  collector.addName(loc, symbol);
  const close = childOf(collector.source.nodeAt(loc).parent, 'close');
  if (close && collector.nameOf(close) === tag) collector.add(close, symbol);
}

function addAttribute(
  collector: Collector,
  catalogue: Catalogue,
  attribute: MarkupAttribute,
  component: Component,
): void {
  const { role, param } = readAttribute(attribute, component);
  if (!param) return;
  const { start, end } = collector.source.spanOf(attribute.loc);
  const form = attribute.name.startsWith('on:') ? 'on-prefix' : role === 'event' ? 'handler' : 'plain';
  const prefix = role === 'binding' ? 'bind:'.length : 0;
  collector.add({ start: start + prefix, end }, catalogue.componentParameter(param), form);
}

/** A loop or a choice fills one slot, which each element in it names. */
function slotAttributes(node: Markup): MarkupAttribute[] {
  if (node.kind === 'element') return node.attributes.filter(({ name }) => name === 'slot');
  if (node.kind === 'for_each') return node.children.flatMap(slotAttributes);
  return node.kind === 'if' ? node.branches.flatMap(({ children }) => children.flatMap(slotAttributes)) : [];
}

/** Showing a slot declares it, unless a parameter does. */
export function addShownSlot(
  collector: Collector,
  catalogue: Catalogue,
  owner: Component,
  { name, loc }: Reference,
): void {
  collector.addName(loc, catalogue.slot(owner, name), !owner.params.some((param) => param.name === name));
}

export function collectElement(collector: Collector, catalogue: Catalogue, seen: SeenElement): void {
  const { element, component, view, scope } = seen;
  addTags(collector, element, component ? catalogue.component(component) : builtInComponent(element.tag));
  for (const attribute of element.attributes) {
    if (component) addAttribute(collector, catalogue, attribute, component);
    const { role, name, param } = readAttribute(attribute, component);
    if (role === 'event' && !param)
      collector.names.handlersOfValues.push(
        valueParameter(name, attribute.value, scope.checker.bindings) !== undefined,
      );
  }
  if (component) {
    for (const { name, by, content } of splitChildren(element, component).fills) {
      const slot = catalogue.slot(component, name);
      if ('tag' in by) addTags(collector, by, slot);
      else for (const { value } of content.flatMap(slotAttributes)) collector.addName(value.loc, slot);
    }
  } else if (element.tag === 'slot' && view.type === 'component') {
    const value = attributeNamed(element, 'name')?.value;
    const name = value && stringValue(value);
    if (value && name) addShownSlot(collector, catalogue, view, { name, loc: value.loc });
  }
}
