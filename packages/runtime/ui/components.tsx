/** @jsxImportSource react */
import type { Attributes } from './attributes.ts';
import type { Content } from './content.ts';
import { jsx } from './jsx-runtime.ts';

function word(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** An element with the component's own look, below whatever the caller adds. */
function element(tag: string, own: Attributes, { class: className, style, $root, ...rest }: Attributes): Content {
  return jsx(tag, { ...own, ...rest, $root: [{ class: className, style }, $root] });
}

/** A token's name, a number of pixels, or any CSS length. */
function length(value: unknown): string | undefined {
  const text = word(value);
  if (text === undefined || /^[\d.]+$/.test(text)) return text && `${text}px`;
  return /^\w+$/.test(text) && !/^\d+(px|r?em|vh|vw|ch)$/.test(text) ? `var(--space-${text}, 0)` : text;
}

const FLEX_WORDS = new Map(['between', 'around', 'evenly'].map((name) => [name, `space-${name}`]));

export function Stack({ direction, gap, spacing, align, justify, wrap, ...rest }: Attributes): Content {
  const isRow = direction === 'row' || direction === 'horizontal';
  const style = {
    gap: length(gap ?? spacing),
    alignItems: word(align),
    justifyContent: FLEX_WORDS.get(word(justify) ?? '') ?? word(justify),
    flexWrap: wrap && wrap !== 'nowrap' && wrap !== 'false' ? 'wrap' : undefined,
  };
  return element('div', { class: isRow ? 'l-stack l-row' : 'l-stack', style }, rest);
}

export function HStack(attributes: Attributes): Content {
  return Stack({ direction: 'row', ...attributes });
}

export function Button({ variant, ...rest }: Attributes): Content {
  // One without a click handler is there to submit its form.
  return element(
    'button',
    { class: 'l-button', 'data-variant': word(variant) ?? 'primary', type: rest['onClick'] ? 'button' : 'submit' },
    rest,
  );
}

export function Input({ label, children: _children, ...rest }: Attributes): Content {
  const caption = word(label);
  const input = element(
    'input',
    { class: 'l-input', 'aria-label': caption === undefined ? rest['placeholder'] : undefined },
    rest,
  );
  if (caption === undefined) return input;
  return (
    <label className="l-field">
      <span>{caption}</span>
      {input}
    </label>
  );
}

export const TextField = Input;

export function Text({ as, variant, color, ...rest }: Attributes): Content {
  const name = word(color);
  const style = { color: name && /^[a-z]\w*$/.test(name) ? `var(--color-${name}, ${name})` : name };
  return element(
    word(as) ?? (variant === 'heading' ? 'h2' : 'span'),
    { class: 'l-text', 'data-variant': variant, style },
    rest,
  );
}

const HEADINGS = new Map(Object.entries({ large: 'h1', lg: 'h1', medium: 'h2', md: 'h2', small: 'h3', sm: 'h3' }));

export function Header({ size, ...rest }: Attributes): Content {
  const level = word(size) ?? 'large';
  return element(HEADINGS.get(level) ?? (/^[1-6]$/.test(level) ? `h${level}` : 'h1'), { class: 'l-header' }, rest);
}

export function Link(attributes: Attributes): Content {
  return element('a', { class: 'l-link' }, attributes);
}

export function Image({ children: _children, ...rest }: Attributes): Content {
  return element('img', { class: 'l-image', alt: '' }, { ...rest, src: word(rest['src']) || undefined });
}

export function Spinner({ label, ...rest }: Attributes): Content {
  return element('span', { class: 'l-spinner', role: 'status', 'aria-label': word(label) ?? 'Loading' }, rest);
}
