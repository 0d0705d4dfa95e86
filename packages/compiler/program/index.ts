// A program as lists of declarations, each with a key and a heading. A node is made only when it is needed.
export { Declaration, pack, unpack, type PackedDeclaration } from './declaration.ts';
export type { CommandLine } from './heading.ts';
export { SourceFile, outlineOf, type Outline } from './outline.ts';
export { applyPatch, type ListPatch, type ProgramPatch } from './patch.ts';
export { astOf, listsOf, mergeSources, programOf, type DeclarationLists, type Program } from './program.ts';
