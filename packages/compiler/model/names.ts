import { hash } from 'node:crypto';
import { letterPattern } from '../base/index.ts';

const CAPITAL = letterPattern(String.raw`^[\p{Lu}]`);
const FIRST_CAPITALS = letterPattern(String.raw`^[\p{Lu}]+?(?=[\p{Lu}][\p{Ll}])|^[\p{Lu}]+`);
const BETWEEN_WORDS = letterPattern(String.raw`(?<=[\p{Ll}\p{Nd}])(?=[\p{Lu}])|(?<=[\p{Lu}])(?=[\p{Lu}][\p{Ll}])`, 'g');

/** PostgreSQL silently cuts longer names. */
export const MAX_NAME_BYTES = 63;

/** PostgreSQL gives every table columns of these names. */
export function storedName(name: string): string {
  return /^([xc]m(in|ax)|ctid|tableoid)$/.test(name) ? `${name}_` : name;
}

/** A name that is too long keeps its start, and ends in a hash of the whole. */
export function shortened(name: string, maxBytes: number): string {
  if (Buffer.byteLength(name) <= maxBytes) return name;
  const suffix = `_${hash('sha256', name).slice(0, 8)}`;
  return (
    Buffer.from(name)
      .toString('utf8', 0, maxBytes - suffix.length)
      .replace(/\ufffd$/, '') + suffix
  );
}

/** `BlogPost` → `blogPost`, `URLAlias` → `urlAlias`. */
export function lowerCamel(name: string): string {
  const capitals = FIRST_CAPITALS(name).exec(name)?.[0] ?? '';
  return capitals.toLowerCase() + name.slice(capitals.length);
}

export function startsWithCapital(name: string): boolean {
  return CAPITAL(name).test(name);
}

export function upperFirst(name: string): string {
  const length = (name.codePointAt(0) ?? 0) > 0xffff ? 2 : 1;
  return name.slice(0, length).toUpperCase() + name.slice(length);
}

/** `BlogPost` → `blog-post`, `FAQPage` → `faq-page`. */
export function kebabCase(name: string): string {
  return name.replace(BETWEEN_WORDS(name), '-').replaceAll('_', '-').toLowerCase();
}

/** `mouse-enter` → `mouseEnter`. */
export function camelCase(name: string): string {
  return name.replace(/-+(.?)/gu, (_, letter: string) => letter.toUpperCase());
}

/** `name`, or the first of `name2`, `name3`, … that is free. */
export function freeName(name: string, isTaken: (candidate: string) => boolean): string {
  let candidate = name;
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}${number}`;
  return candidate;
}
