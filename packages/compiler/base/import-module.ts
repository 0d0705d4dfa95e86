/**
 * `import()` of a module outside this package's bundles. It is a file of its own in dist, because code that comes from
 * the compile cache has no loader for modules.
 */
export function importModule(url: string): Promise<unknown> {
  return import(url);
}
