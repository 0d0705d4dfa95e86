// Work with a project's plugins beside a build: the doctor, bundling and scaffolding.
export { describeStateful, examine, type Examination } from './doctor.ts';
export { OpenPlugins, openPlugins, type OpenRequest } from './open-plugins.ts';
