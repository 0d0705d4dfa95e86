import type { ChangeEvent, SyntheticEvent } from 'react';
import { isObject } from '../language/records.ts';

export type Attributes = Record<string, unknown>;

/** Where `bind:` stores what the user enters. */
interface Binding {
  set(value: unknown): unknown;
  kind: 'number' | 'time' | undefined;
}

type RootAttributes = Attributes | undefined | RootAttributes[];

export interface ComponentProps {
  children?: unknown;
  /** Attributes for the component's outermost elements. */
  $root?: RootAttributes;
  $slots?: Record<string, unknown>;
  $bind?: Record<string, Binding | undefined>;
}

export function binding(set: Binding['set'], kind?: Binding['kind']): Binding {
  return { set, kind };
}

const REACT_NAMES = new Map([
  ['class', 'className'],
  ['for', 'htmlFor'],
  ['onDblclick', 'onDoubleClick'],
  ...`autoCapitalize autoComplete autoFocus autoPlay colSpan contentEditable crossOrigin dateTime encType formAction inputMode
    maxLength minLength noValidate playsInline readOnly referrerPolicy rowSpan spellCheck srcSet tabIndex viewBox`
    .split(/\s+/)
    .map((name): [string, string] => [name.toLowerCase(), name]),
  // The DOM spells these events as one word: on:keydown, on:mouseenter.
  ...`AnimationEnd ContextMenu DragEnd DragEnter DragLeave DragOver DragStart KeyDown KeyPress KeyUp MouseDown MouseEnter MouseLeave
    MouseMove MouseOut MouseOver MouseUp PointerDown PointerEnter PointerLeave PointerMove PointerUp TouchEnd TouchMove
    TouchStart TransitionEnd AnimationIteration AnimationStart AuxClick BeforeInput BeforeToggle CanPlay CanPlayThrough
    CompositionEnd CompositionStart CompositionUpdate DoubleClick DurationChange LoadedData LoadedMetadata LoadStart PointerCancel
    PointerOut PointerOver RateChange ScrollEnd TimeUpdate TouchCancel VolumeChange`
    .split(/\s+/)
    .map((name): [string, string] => [`on${name.charAt(0)}${name.slice(1).toLowerCase()}`, `on${name}`]),
]);

const SVG_DASHED = /^(stroke|fill|stop|font|text|clip|marker|dominant)-/;

function camelCase(name: string): string {
  return name.startsWith('--') ? name : name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

function styleObject(style: unknown): Attributes {
  if (typeof style !== 'string') return isObject(style) ? { ...style } : {};
  const declarations = style.matchAll(/([\w-]+)\s*:((?:"[^"]*"|'[^']*'|\([^)]*\)|[^;])*)/g);
  return Object.fromEntries(Array.from(declarations, ([, name = '', value = '']) => [camelCase(name), value.trim()]));
}

/** Classes, styles and handlers add up. For anything else the later value wins. */
function addAttribute(props: Attributes, written: string, value: unknown): void {
  const name = REACT_NAMES.get(written) ?? (SVG_DASHED.test(written) ? camelCase(written) : written);
  const earlier = props[name];
  if (name === 'className') props[name] = [earlier, value].flat().filter(Boolean).join(' ') || undefined;
  else if (name === 'style') props[name] = { ...styleObject(earlier), ...styleObject(value) };
  else if (typeof earlier === 'function' && typeof value === 'function') {
    props[name] = (event: unknown): unknown[] =>
      [earlier, value].map((listener): unknown => Reflect.apply(listener, undefined, [event]));
  } else if (value !== undefined) props[name] = value;
}

function addAll(props: Attributes, attributes: unknown): void {
  if (Array.isArray(attributes)) for (const inner of attributes) addAll(props, inner);
  else if (isObject(attributes))
    for (const [name, value] of Object.entries(attributes)) addAttribute(props, name, value);
}

function bindingOf(bindings: unknown, name: string): Binding | undefined {
  return (bindings as ComponentProps['$bind'])?.[name];
}

/** A field for a time shows the local one, without a zone. State holds it in UTC. */
function boundTime(time: Binding, type: unknown, value: unknown): Attributes {
  const date = new Date(typeof value === 'string' || value instanceof Date ? value : NaN);
  const offset = type === 'date' ? 0 : date.getTimezoneOffset() * 60_000;
  const shown = new Date(date.getTime() - offset).toJSON() as string | null;
  return {
    type,
    value: shown?.slice(0, type === 'date' ? 10 : 16) ?? '',
    onChange: ({ target }: ChangeEvent<HTMLInputElement>) => time.set(new Date(target.value).toJSON()),
  };
}

function boundAttributes(tag: string, { $bind, type, value, checked, multiple }: Attributes): Attributes {
  const text = bindingOf($bind, 'value');
  const box = bindingOf($bind, 'checked') ?? (type === 'checkbox' ? text : undefined);
  if (box) {
    const isChecked = Boolean(box === text ? value : checked);
    return {
      type: type ?? 'checkbox',
      checked: isChecked,
      onChange: ({ target }: ChangeEvent<HTMLInputElement>) => box.set(target.checked),
    };
  }
  if (!text) return {};
  if (text.kind === 'time' && tag === 'input' && (type === undefined || type === 'date' || type === 'datetime-local'))
    return boundTime(text, type ?? 'datetime-local', value);
  if (tag === 'select' && multiple) {
    return {
      value: Array.isArray(value) ? Array.from(value) : [],
      onChange: ({ target }: ChangeEvent<HTMLSelectElement>) =>
        text.set(
          Array.from(target.selectedOptions, (option) =>
            text.kind === 'number' ? Number(option.value) : option.value,
          ),
        ),
    };
  }
  const isNumber = text.kind === 'number' || type === 'number' || type === 'range';
  return {
    value: value ?? '',
    type: type ?? (isNumber && tag === 'input' ? 'number' : undefined),
    onChange: ({ target }: ChangeEvent<HTMLInputElement>) =>
      text.set(text.kind !== 'number' ? target.value : target.value === '' ? null : Number(target.value)),
  };
}

/** HTML's attributes, with bindings and those that a component was given, as React's props. */
export function toProps(tag: string, attributes: Attributes): Attributes {
  const { $root, $bind, ref: _ref, ...own } = attributes;
  const bound = $bind ? boundAttributes(tag, attributes) : {};
  const props: Attributes = {};
  // The binding's handler goes first, so that the element's own sees the new state.
  addAll(props, [{ onChange: bound['onChange'] }, own, { ...bound, onChange: undefined }, $root]);
  if (props['onSubmit']) addAttribute(props, 'onSubmit', (event: SyntheticEvent) => event.preventDefault());
  if (/^(input|textarea|select)$/.test(tag) && ('value' in props || 'checked' in props)) {
    if (props['value'] === null) props['value'] = '';
    // React would otherwise warn about a field that shows a value and has no handler.
    props['onChange'] ??= (): void => undefined;
  }
  return props;
}
