import {
  stringValue,
  type Component,
  type Element,
  type Markup,
  type MarkupAttribute,
  type View,
} from '../../ast/index.ts';
import { chained, indexByName } from '../../diagnostics/index.ts';
import { isRequiredParam } from '../code/calls.ts';
import { checkExpression, checkLoopedList, checkTarget } from '../code/expressions.ts';
import { resolveName } from '../code/names.ts';
import type { Scope } from '../code/scope.ts';
import type { Binding } from '../program.ts';
import {
  attributeNamed,
  isFunctionValue,
  readAttribute,
  splitChildren,
  valueParameter,
  type ReadAttribute,
} from './attributes.ts';
import { checkBuiltInUse, checkComponentUse, type ComponentUse } from './component-uses.ts';
import { BUILT_IN_COMPONENTS, ELEMENTS, EVENTS } from './html.ts';

/** What checking one view's markup finds out. */
export interface MarkupFacts {
  view: View;
  uses: ComponentUse[];
  /** The slots that it shows. */
  slots: Set<string>;
}

const EVENT: [string, Binding] = ['event', { kind: 'builtin', name: 'event' }];

export function checkMarkup(scope: Scope, nodes: Markup[], facts: MarkupFacts): void {
  for (const node of nodes) {
    if (node.kind === 'interpolation') checkExpression(scope, node.value);
    else if (node.kind === 'element') checkElement(scope, node, facts);
    else if (node.kind === 'for_each') {
      const loop = scope.block();
      loop.declare(node.item, 'const', checkLoopedList(scope, node.list));
      checkMarkup(loop, node.children, facts);
    } else if (node.kind === 'if') {
      for (const { condition, children } of node.branches) {
        if (condition) checkExpression(scope, condition);
        checkMarkup(scope, children, facts);
      }
    }
  }
}

/** A project's own component replaces a built-in one, except inside itself, where the name means the built-in. */
export function componentFor(
  tag: string,
  view: View,
  components: ReadonlyMap<string, Component>,
): Component | undefined {
  const isOwnName = view.type === 'component' && view.name === tag;
  return isOwnName && (BUILT_IN_COMPONENTS.has(tag) || ELEMENTS.has(tag)) ? undefined : components.get(tag);
}

function checkElement(scope: Scope, element: Element, facts: MarkupFacts): void {
  const { checker } = scope;
  const component = componentFor(element.tag, facts.view, checker.components);
  const read = element.attributes.map((attribute) => {
    const meaning = readAttribute(attribute, component);
    checkAttribute(scope, attribute, meaning);
    if (meaning.role === 'event' && !meaning.param && !element.tag.includes('-'))
      checkEvent(scope, attribute, meaning.name);
    return { name: meaning.name === 'className' && !meaning.param ? 'class' : meaning.name, loc: attribute.loc };
  });
  checker.observer?.element?.(element, component, facts.view, scope);
  if (read.length > 1) indexByName(read, 'attribute', checker.reporter);
  if (!component) {
    checkTag(scope, element, facts);
    return checkMarkup(scope, element.children, facts);
  }
  const { fills, rest } = splitChildren(element, component);
  facts.uses.push({ element, component, fills });
  checkComponentUse(checker, element, component);
  checkMarkup(scope, [...rest, ...fills.flatMap(({ content }) => content)], facts);
}

function checkTag({ checker }: Scope, element: Element, { view, slots }: MarkupFacts): void {
  const { reporter, components } = checker;
  const { tag: name, loc } = element;
  const builtIn = BUILT_IN_COMPONENTS.get(name);
  if (builtIn) checkBuiltInUse(checker, element, builtIn);
  else if (name === 'slot') {
    const written = attributeNamed(element, 'name');
    const slot = written ? stringValue(written.value) : 'children';
    if (view.type === 'page')
      reporter.report('invalid-markup', loc, 'Only a component has slots. Remove this, or move it into one.');
    else if (slot === undefined)
      reporter.report('invalid-markup', loc, 'A slot needs a fixed name, as in <slot name="header" />.');
    else slots.add(slot);
  } else if (!/^[a-z][\w-]*$/.test(name)) {
    const candidates = chained(components.keys(), BUILT_IN_COMPONENTS.keys());
    reporter.undeclared('unknown-component', {
      name,
      loc,
      problem: `Unknown component '${name}'.`,
      candidates,
      fix: 'Declare it, or import its library.',
    });
  } else if (!ELEMENTS.has(name) && !name.includes('-') && !/^fe[A-Z]/.test(name)) {
    reporter.undeclared('unknown-element', {
      name,
      loc,
      problem: `<${name}> is not an HTML element.`,
      candidates: ELEMENTS,
      fix: "A component's name starts with a capital.",
    });
  }
}

function checkEvent({ checker }: Scope, { name: written, value, loc }: MarkupAttribute, handler: string): void {
  const name = handler
    .slice(2)
    .replace(/Capture$/, '')
    .toLowerCase();
  if (!EVENTS.has(name))
    checker.reporter.misspelt('likely-slip', {
      name,
      loc,
      problem: `The browser has no event '${name}'.`,
      candidates: EVENTS,
      fix: 'Remove it.',
    });
  const binding = value.kind === 'identifier' || value.kind === 'member' ? checker.bindings.get(value) : undefined;
  const needed =
    binding?.kind === 'action' && binding.action.params.find((param) => isRequiredParam(param, checker.types));
  if (needed && needed !== valueParameter(handler, value, checker.bindings))
    checker.reporter.report(
      'likely-slip',
      value.loc,
      `'${binding.action.name}' needs '${needed.name}', and gets nothing here. Write ${written}={${binding.action.name}(…)}.`,
    );
}

function checkAttribute(scope: Scope, attribute: MarkupAttribute, { role, name, param }: ReadAttribute): void {
  const { reporter, boundTypes } = scope.checker;
  const { name: written, value, loc } = attribute;
  if (role === 'value') {
    if (/^on[a-z]{3,}$/.test(name) && !param)
      reporter.report('invalid-markup', loc, `Write '${written}' as 'on:${name.slice(2)}'.`);
    checkExpression(scope, value);
  } else if (value.kind === 'literal') {
    reporter.report(
      'invalid-markup',
      value.loc,
      `'${written}' needs ${role === 'event' ? 'an action' : 'state'} in braces, as in ${written}={name}.`,
    );
  } else if (role === 'event') {
    const handler = scope.separate(value, { implicit: new Map([...(scope.place.implicit ?? []), EVENT]) });
    if (value.kind === 'identifier' && !handler.lookup(value.name)) resolveName(handler, value, true);
    else if (checkExpression(handler, value) && isFunctionValue(value)) {
      reporter.report('invalid-call', value.loc, `'${written}' needs an action, but this is a value.`);
    }
  } else if (name !== 'value' && name !== 'checked' && !param) {
    reporter.report('invalid-markup', loc, `'${name}' cannot be bound. Use 'bind:value' or 'bind:checked'.`);
  } else {
    const target = value.kind === 'identifier' ? scope.lookup(value.name) : undefined;
    // Binding a component's parameter hands the changes on to the caller's own binding.
    const isParam = target?.kind === 'local' && target.role === 'param';
    boundTypes.set(attribute, isParam ? checkExpression(scope, value) : checkTarget(scope, value).type);
  }
}
