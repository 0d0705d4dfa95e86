import { letterPattern } from '../../base/index.ts';
import { words } from '../../check/index.ts';
import { startsWithCapital } from '../../model/index.ts';

// No Locus name has a `$` in it. So the generator's own names start with one, and a clash is ended by adding one.

const RESERVED = words(`
  arguments async await break case catch class const continue debugger default delete do else enum eval export exports
  extends false finally for function if implements import in instanceof interface let new null package private protected
  public require return static super switch this throw true try typeof undefined var void while with yield`);

const SMALL_START = letterPattern(String.raw`^[\p{Ll}_]`);
const TYPE_NAMES = words('Dynamic Object Promise Props Rows');

/** Capitals are left to components. A name that hides another gets its own, or `const x = x + 1` would throw. */
export function valueName(name: string, shadows = 0): string {
  const clashes = RESERVED.has(name) || !SMALL_START(name).test(name);
  return name + '$'.repeat(shadows + Number(clashes));
}

/** JSX takes a name without a capital for an HTML element. */
export function viewName(name: string): string {
  return startsWithCapital(name) && !TYPE_NAMES.has(name) ? name : `View$${name}`;
}

/** React keeps `key` and `ref` for itself, and every object inherits some names. */
export function propName(name: string): string {
  return name === 'key' || name === 'ref' || name in Object.prototype ? `${name}$` : name;
}
