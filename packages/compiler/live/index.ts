// Builds one project again and again, for the watcher, `locus dev` and the language server.
export { Interests } from './interests.ts';
export { LiveProject } from './project.ts';
export { watchBuilds, type InTurn } from './watch.ts';
