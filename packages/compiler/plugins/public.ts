// What plugin authors import from `@locus/nx`. It is the package's types, so it must not bring in those of Nx.
export type * from '../ast/index.ts';
export { defineConfig, definePlugin } from './api.ts';
export type * from './api.ts';
export type * from './foreign-api.ts';
