import { Fragment, createElement, isValidElement, type ReactNode } from 'react';
import { isObject } from '../language/records.ts';

export type Content = ReactNode;

/** Any value as something that React can show. */
export function show(value: unknown): Content {
  if (value === null || value === undefined || typeof value === 'function') return null;
  if (typeof value === 'string' || isValidElement(value)) return value;
  if (value instanceof Date) return value.toLocaleString();
  if (value instanceof Error) return value.message;
  if (!Array.isArray(value))
    return typeof value === 'bigint' || typeof value === 'number' ? String(value) : JSON.stringify(value);
  const items = value.map(show);
  return value.some(isValidElement)
    ? createElement(Fragment, null, ...items)
    : items.filter((item) => typeof item === 'string').join(', ');
}

export function showUnlessFalse(value: unknown): Content {
  return value ? show(value) : null;
}

export function branch(key: number | string, content: Content): Content {
  return createElement(Fragment, { key }, content);
}

function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

/** Items are told apart by their `id`, so the state of a row's components moves with its record. */
export function each(list: unknown, render: (item: unknown) => Content): Content {
  if (list === null || list === undefined) return null;
  if (!isIterable(list)) throw new TypeError(`for:each needs a list, but got a value of type ${typeof list}.`);
  const seen = new Set<unknown>();
  return Array.from(list, (item, index) => {
    const id = isObject(item) ? item['id'] : undefined;
    const isDistinct = (typeof id === 'string' || typeof id === 'number') && !seen.has(String(id));
    if (isDistinct) seen.add(String(id));
    return branch(isDistinct ? `id ${id}` : index, render(item));
  });
}
