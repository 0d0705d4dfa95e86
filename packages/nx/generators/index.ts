// What generators.json points at.
export { initAndFormat as init } from './init.ts';
export { client } from './client.ts';
export { plugin } from './plugin.ts';
export { app, library } from './projects.ts';
export { scaffold } from './scaffold.ts';
export { syncInputs } from './sync-inputs.ts';
export { ciWorkflow } from './ci-workflow.ts';
export { docker } from './docker.ts';
