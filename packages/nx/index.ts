// `@locus/nx`: the plugin that Nx loads, and the helpers for those who write Locus plugins.
export const name = '@locus/nx';

export { createDependencies } from './graph/dependencies.ts';
export { createNodes, createNodes as createNodesV2 } from './graph/nodes.ts';

export * from '../compiler/public.ts';
