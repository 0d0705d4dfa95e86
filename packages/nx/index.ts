// `@locus/nx`: the plugin that Nx loads, and the types for those who write Locus plugins.
export const name = '@locus/nx';

export { createDependencies } from './graph/dependencies.ts';
export { createNodes, createNodes as createNodesV2 } from './graph/nodes.ts';

export type * from '../compiler/ast/index.ts';
export { defineConfig, definePlugin } from '../compiler/plugins/api.ts';
export type * from '../compiler/plugins/api.ts';
