import { packageNameOf } from './resolve.ts';

const withoutScheme = (name: string): string => name.replace(/^node:/, '');

/** The names in `LOCUS_PLUGIN_ALLOW`. Set but empty, it allows nothing. */
export function parseAllowList(value: string | undefined): string[] | undefined {
  return value?.split(',').map((name) => withoutScheme(name.trim()));
}

/** A listed package or built-in brings its subpaths with it. */
export function isAllowed(specifier: string, allowed: string[] | undefined): boolean {
  const name = withoutScheme(specifier);
  return !allowed || allowed.includes(name) || allowed.includes(packageNameOf(name));
}

export function refusal(specifier: string): string {
  return `'${specifier}' is not allowed. Add it to LOCUS_PLUGIN_ALLOW, or do without it.`;
}
