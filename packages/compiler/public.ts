// What plugin authors import from `@locus/nx`. It is the package's types, so it must not bring in those of Nx.
export type * from './ast/nodes.ts';
export { defineConfig, definePlugin } from './plugins/api.ts';
export type * from './plugins/api.ts';
export type * from './plugins/foreign-api.ts';
