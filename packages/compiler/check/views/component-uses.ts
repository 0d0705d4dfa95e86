import type { Component, Element, Expression, Loc, Reference } from '../../ast/index.ts';
import { MAX_LISTED, chained, nearest, oneOf, type Reporter } from '../../diagnostics/index.ts';
import { isRequiredParam } from '../code/calls.ts';
import { checkLiteralFits } from '../code/literals.ts';
import type { Checker } from '../context.ts';
import { isSlotParam, readAttribute, type SlotFill } from './attributes.ts';
import { VARIANTS, isRootAttribute } from './html.ts';

export interface ComponentUse {
  element: Element;
  component: Component;
  fills: SlotFill[];
}

function reportUnknownParameter({ reporter }: Checker, element: Element, unknown: Reference, known: string[]): void {
  const fix = known.length > 0 ? `It takes ${oneOf(known)}.` : `Declare it there: param ${unknown.name}.`;
  reporter.misspelt('unknown-parameter', {
    ...unknown,
    problem: `'${element.tag}' has no parameter '${unknown.name}'.`,
    candidates: known,
    fix,
  });
}

/** Only a near miss is reported, because an app may style variants of its own. */
function checkVariant({ reporter }: Checker, tag: string, value: Expression): void {
  const known = VARIANTS.get(tag);
  if (!known || value.kind !== 'literal' || typeof value.value !== 'string' || known.has(value.value)) return;
  const near = nearest(value.value, known);
  if (near)
    reporter.report('likely-slip', value.loc, `<${tag}> has no variant '${value.value}'. Did you mean '${near}'?`);
}

export function checkBuiltInUse(checker: Checker, element: Element, known: ReadonlySet<string>): void {
  for (const attribute of element.attributes) {
    const { role, name } = readAttribute(attribute, undefined);
    if (name === 'variant') checkVariant(checker, element.tag, attribute.value);
    if (role === 'event' || known.has(name.toLowerCase()) || isRootAttribute(name)) continue;
    reportUnknownParameter(checker, element, { name, loc: attribute.loc }, [...known]);
  }
}

export function checkComponentUse(checker: Checker, element: Element, component: Component): void {
  const { reporter, types } = checker;
  const { params } = component;
  const missing = new Set(params.filter((param) => isRequiredParam(param, types)));
  for (const attribute of element.attributes) {
    const { role, name, param } = readAttribute(attribute, component);
    if (param) {
      missing.delete(param);
      checkLiteralFits(name, attribute.value, param.type && types.resolve(param.type), checker);
    } else if (role !== 'event' && !isRootAttribute(name)) {
      // It is most likely the missing one, misspelt.
      missing.clear();
      reportUnknownParameter(
        checker,
        element,
        { name, loc: attribute.loc },
        params.map((known) => known.name),
      );
    }
  }
  for (const { name } of missing) {
    if (name === 'children' && element.children.length > 0) continue;
    reporter.report(
      'missing-parameter',
      element.loc,
      `<${element.tag}> needs '${name}'. Add ${name}={…}, or give the parameter a default.`,
    );
  }
}

export function checkSlotFills(
  reporter: Reporter,
  { component, fills }: ComponentUse,
  shown: readonly string[] | undefined,
): void {
  if (fills.length === 0) return;
  const declared = component.params.filter(isSlotParam).map(({ name }) => name);
  for (const { name, by } of fills) {
    if (name === '') reporter.report('invalid-markup', by.loc, 'A slot needs a fixed name, as in slot="header".');
    else if (!shown?.includes(name) && !declared.includes(name)) {
      const fix = `Add <slot name="${name}" /> to it.`;
      reporter.misspelt('unknown-parameter', {
        name,
        loc: by.loc,
        problem: `'${component.name}' has no slot '${name}'.`,
        candidates: chained(shown ?? [], declared),
        fix,
      });
    }
  }
}

/**
 * `contents` are the components that each component contains, and `placeOf` says where it uses one of them.
 * It walks without recursion: a chain of components can be longer than the call stack.
 */
export function checkComponentCycles(
  reporter: Reporter,
  contents: ReadonlyMap<string, string[]>,
  placeOf: (name: string, index: number) => Loc,
): void {
  const finished = new Set<string>();
  for (const start of contents.keys()) {
    const path = [{ name: start, next: 0 }];
    const onPath = new Map([[start, 0]]);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const inner = finished.has(top.name) ? undefined : contents.get(top.name)?.[top.next++];
      if (inner === undefined) {
        finished.add(top.name);
        onPath.delete(top.name);
        path.pop();
      } else if (onPath.has(inner)) {
        const from = onPath.get(inner) ?? 0;
        const names = path.slice(from, from + MAX_LISTED).map(({ name }) => name);
        if (from + MAX_LISTED < path.length) names.push('…');
        reporter.report(
          'component-cycle',
          placeOf(top.name, top.next - 1),
          `Components contain each other: ${[...names, inner].join(' → ')}. Break the cycle.`,
        );
      } else {
        onPath.set(inner, path.length);
        path.push({ name: inner, next: 0 });
      }
    }
  }
}
