// Source text enters each output language through one of these, and so stays text.
import { letterPattern } from '../base/index.ts';

const PLAIN = /^[\w ,.:@/-]*$/;
const PROSE = letterPattern(String.raw`^[\p{L}\p{N}]([\p{L}\p{N} ,.:;!?'()-]*[\p{L}\p{N}.:!?)])?$`);

/** A string for TypeScript or JSON. `<` is escaped so that it is safe inside a <script> too. */
export function quote(text: string): string {
  if (PLAIN.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(
    /<(?=[/!])|[\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function templateText(text: string): string {
  return quote(text)
    .slice(1, -1)
    .replace(/`|\$(?=\{)/g, '\\$&');
}

export function propertyKey(name: string): string {
  if (name === '__proto__') return '["__proto__"]';
  return /^[a-z_$][\w$]*$/i.test(name) ? name : quote(name);
}

/** A member whose value is an object literal. Under a name that every object has, TypeScript would widen its strings. */
export function objectMember(name: string, value: string): string {
  return `${propertyKey(name)}: ${value}${name in Object.prototype ? ' as const' : ''},`;
}

/** Plain data as a TypeScript expression on one line. Members that are undefined are left out. */
export function literal(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  let members = '';
  for (const name in value) {
    const member: unknown = Reflect.get(value, name);
    if (member !== undefined) members += `${members && ', '}${propertyKey(name)}: ${literal(member)}`;
  }
  return members ? `{ ${members} }` : '{}';
}

export function jsxText(text: string): string {
  return PROSE(text).test(text) ? text : `{${quote(text)}}`;
}

export function jsxString(text: string): string {
  return PLAIN.test(text) ? `"${text}"` : `{${quote(text)}}`;
}

export function htmlText(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

function cssEscape(char: string): string {
  return `\\${char.codePointAt(0)?.toString(16)} `;
}

export function cssString(text: string): string {
  return `"${text.replace(/["'\\<;{}()\p{Cc}]/gu, cssEscape)}"`;
}

/** A property's value, which may hold strings and functions, but cannot end its declaration or open a comment. */
export function cssValueText(text: string): string {
  let depth = 0;
  const escaped = text.replace(/"[^"]*"|'[^']*'|\/(?=\*)|["'\\<;{}[\]()!\p{Cc}]/gu, (token) => {
    if (token.length > 1) return cssString(token.slice(1, -1));
    if (token !== '(' && (token !== ')' || depth === 0)) return cssEscape(token);
    depth += token === '(' ? 1 : -1;
    return token;
  });
  return escaped + ')'.repeat(depth);
}

/** Prisma's strings are JSON's. */
export function prismaString(text: string): string {
  return JSON.stringify(text);
}
