export type * from './code.ts';
export type * from './data.ts';
export type * from './program.ts';
export type * from './views.ts';
export type * from './workflows.ts';
