// JSX with HTML's own attribute names. Generated views name this module in their pragma.
import type { ElementType, Key, ReactElement, ReactNode } from 'react';
import * as react from 'react/jsx-runtime';
import { toProps, type Attributes } from './attributes.ts';

export const { Fragment } = react;

function through(
  create: typeof react.jsx,
): (type: Exclude<ElementType, string> | string, attributes: Attributes, key?: Key) => ReactElement {
  return (type, attributes, key) =>
    create(type as ElementType, typeof type === 'string' ? toProps(type, attributes) : attributes, key);
}

export const jsx = through(react.jsx);
export const jsxs = through(react.jsxs);

export declare namespace JSX {
  type Element = ReactElement;
  type ElementType = string | ((props: never) => ReactNode);
  type IntrinsicElements = Record<string, Attributes>;
  interface IntrinsicAttributes {
    key?: unknown;
  }
  interface ElementChildrenAttribute {
    children: unknown;
  }
}
