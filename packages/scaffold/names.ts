import { isBuiltin } from 'node:module';

/** A mistake in what the user asked for. Its message is all that they need to see. */
export class ScaffoldError extends Error {}

/** Files by their path in the new project. */
export type Files = Record<string, string>;

/** Such a name needs no escaping in TOML, JSON, TypeScript or Locus, and Nx can tell it from a target. */
export function checkName(name: string): string {
  if (/^(@[\p{L}\p{Nd}_][\p{L}\p{Nd}_.-]*\/)?[\p{L}\p{Nd}_][\p{L}\p{Nd}_.-]*$/u.test(name)) return name;
  throw new ScaffoldError(
    `'${name}' cannot name a project. Use letters, digits, '-', '_' and '.', after an optional @scope/, or choose a name with --name.`,
  );
}

/** By npm's rules for a new package. */
export function checkPackageName(name: string): string {
  if (/^(@[a-z\d][a-z\d._-]*\/)?[a-z\d][a-z\d._-]*$/.test(name) && name.length <= 214 && !isBuiltin(name)) return name;
  const rule = isBuiltin(name)
    ? 'Node has a module of that name'
    : "it takes up to 214 lowercase letters, digits, '-', '_' and '.', after an optional @scope/";
  throw new ScaffoldError(
    `'${name}' cannot name an npm package: ${rule}. Choose a name with --importPath, such as @acme/my-package.`,
  );
}

/** `@acme/shop` → `shop`. */
export function withoutScope(name: string): string {
  return name.slice(name.indexOf('/') + 1);
}

function wordsOf(name: string): string[] {
  return name.split(/[^\p{L}\p{Nd}]+|(?<=\p{Ll})(?=\p{Lu})/u).filter((word) => word !== '');
}

/** `my-shop` → `My shop`. */
export function titleOf(name: string): string {
  return (
    wordsOf(name)
      .join(' ')
      .replace(/^./u, (first) => first.toUpperCase()) || name
  );
}

/** `my-models` → `MyModels`. `fallback` goes before a name that does not start with a capital letter. */
export function pascalCase(name: string, fallback: string): string {
  const joined = wordsOf(name).map(titleOf).join('');
  return /^\p{Lu}/u.test(joined) ? joined : fallback + joined;
}

/** `my-plugin` → `my_plugin`. */
export function snakeCase(name: string, fallback: string): string {
  const joined = wordsOf(name).join('_').toLowerCase();
  return /^\p{L}/u.test(joined) ? joined : `${fallback}_${joined}`;
}
