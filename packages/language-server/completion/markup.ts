import { CompletionItemKind } from 'vscode-languageserver';
import type { Component, TokenCategory } from '../../compiler/ast/index.ts';
import { BUILT_IN_COMPONENTS, ELEMENTS, EVENTS, isSlotParam } from '../../compiler/check/index.ts';
import { listTokens, lowerCamel } from '../../compiler/model/index.ts';
import { CONTROL_TAGS } from '../../compiler/syntax/index.ts';
import { builtInComponent } from '../symbols/built-ins.ts';
import { childOf, contentOf, enclosing, type Node } from '../syntax/nodes.ts';
import { offerSymbols, offerWords, startingAt, type Cursor, type Offer } from './cursor.ts';

const COMMON_ATTRIBUTES = ['class', 'id', 'style', 'key', 'slot', 'role', 'hidden'];
const FIELDS = new Set(['input', 'textarea', 'select', 'Input', 'TextField']);

const ELEMENT_ATTRIBUTES = new Map(
  Object.entries({
    a: 'href target rel download',
    button: 'type disabled',
    img: 'src alt width height loading',
    input: 'type name value placeholder disabled required checked',
    label: 'for',
    option: 'value disabled',
    select: 'name multiple disabled required',
    slot: 'name',
    textarea: 'name rows placeholder disabled required',
  }),
);

/** The words of the built-in components' parameters, by `Component.name` or by the name alone. */
const VALUES = new Map(
  Object.entries({
    'Button.variant': 'primary secondary danger ghost',
    'Text.variant': 'heading subtle caption error',
    'Header.size': 'large medium small',
    direction: 'row column',
    align: 'start center end stretch',
    justify: 'start center end between around evenly',
    gap: 'xs sm md lg xl',
    spacing: 'xs sm md lg xl',
    color: 'primary text muted danger',
  }),
);

const TOKENS = new Map<string, TokenCategory>(
  Object.entries({ gap: 'spacing', spacing: 'spacing', color: 'colors' } as const),
);

function tagOf(cursor: Cursor, element: Node | undefined): string {
  const tag = childOf(element, 'tag');
  return tag?.kind === 'each' ? 'for:each' : cursor.textOf(tag);
}

function componentOf(cursor: Cursor, element: Node | undefined): Component | undefined {
  return cursor.catalogue.program.components.get(tagOf(cursor, element));
}

/** The component whose slots an element can fill. */
function receiverOf(cursor: Cursor, element: Node | undefined): Component | undefined {
  const parent = enclosing(element?.parent, 'element');
  return CONTROL_TAGS.has(tagOf(cursor, parent)) ? receiverOf(cursor, parent) : componentOf(cursor, parent);
}

function offerSlots({ view, catalogue }: Cursor, component: Component): Offer[] {
  const source = view.sources.get(catalogue.component(component).loc?.file ?? '');
  const shown = (source ? view.namesIn(source).occurrences : []).map(({ symbol }) => symbol);
  return offerSymbols(
    shown.filter(({ kind, name, key, loc }) => kind === 'slot' && loc && catalogue.slot(component, name).key === key),
  );
}

function offerTags(cursor: Cursor, element: Node | undefined): Offer[] {
  const { catalogue } = cursor;
  const slots = receiverOf(cursor, element)?.params.filter(isSlotParam) ?? [];
  const isInComponent = enclosing(element, 'component') !== undefined;
  return [
    ...offerSymbols(slots.map((param) => catalogue.componentParameter(param))),
    ...offerSymbols([...catalogue.program.components.values()].map((component) => catalogue.component(component))),
    ...offerSymbols([...BUILT_IN_COMPONENTS.keys()].map(builtInComponent)),
    ...offerWords([...CONTROL_TAGS, ...(isInComponent ? ['slot'] : [])], CompletionItemKind.Keyword),
    ...offerWords(ELEMENTS, CompletionItemKind.Property),
  ];
}

function offerParameters({ catalogue }: Cursor, { params }: Component, isBinding: boolean): Offer[] {
  return params
    .filter((param) => !isSlotParam(param))
    .flatMap((param) => {
      const { name, type } = param;
      const symbol = catalogue.componentParameter(param);
      const isCallback = !type && /^on\p{Lu}(?!\p{Lu})/u.test(name);
      const other = isCallback ? [`on:${lowerCamel(name.slice('on'.length))}`] : isBinding ? [`bind:${name}`] : [];
      return [name, ...other].map((label) => ({ label, symbol }));
    });
}

function offerAttributes(cursor: Cursor, name: Node, element: Node | undefined): Offer[] {
  const tag = tagOf(cursor, element);
  if (CONTROL_TAGS.has(tag)) return offerWords(tag.endsWith('if') ? ['condition'] : [], CompletionItemKind.Property);
  const component = componentOf(cursor, element);
  const own = BUILT_IN_COMPONENTS.get(tag) ?? ELEMENT_ATTRIBUTES.get(tag)?.split(' ') ?? [];
  const bindings = FIELDS.has(tag) ? ['bind:value', 'bind:checked'] : [];
  const given = new Set(element?.children.map((child) => cursor.textOf(childOf(child, 'name'))));
  return [
    ...(component
      ? offerParameters(cursor, component, cursor.textOf(name).startsWith('bind:'))
      : offerWords([...bindings, ...own], CompletionItemKind.Property)),
    ...offerWords(['for:each', ...COMMON_ATTRIBUTES], CompletionItemKind.Property),
    ...offerWords(
      [...EVENTS].map((event) => `on:${event}`),
      CompletionItemKind.Event,
    ),
  ].filter(({ label }) => !given.has(label));
}

function offerValues(cursor: Cursor, name: string, element: Node | undefined): Offer[] {
  const { program } = cursor.catalogue;
  const receiver = receiverOf(cursor, element);
  const tag = tagOf(cursor, element);
  if (name === 'slot') return receiver ? offerSlots(cursor, receiver) : [];
  if (name === 'href') return offerWords(program.routes.values(), CompletionItemKind.Reference);
  if (program.components.has(tag) || !BUILT_IN_COMPONENTS.get(tag)?.has(name)) return [];
  const tokens = listTokens(program.ast.designSystem).filter(({ category }) => category === TOKENS.get(name));
  const words = (VALUES.get(`${tag}.${name}`) ?? VALUES.get(name))?.split(' ') ?? [];
  return offerWords([...tokens.flatMap(({ path }) => path.slice(-1)), ...words]);
}

/** Undefined unless the cursor is in a tag, and outside its braces. */
export function offerInMarkup(cursor: Cursor, node: Node): Offer[] | undefined {
  const element = enclosing(node, 'element');
  const { start } = contentOf(node);
  if (node.field === 'tag') return startingAt(start, offerTags(cursor, element));
  if (node.field === 'close')
    return startingAt(start, offerWords([tagOf(cursor, element)], CompletionItemKind.Property));
  if (node.kind === 'attribute_name') return startingAt(start, offerAttributes(cursor, node, element));
  if (node.kind !== 'attribute_string') return undefined;
  return startingAt(start, offerValues(cursor, cursor.textOf(childOf(node.parent, 'name')), element));
}
