// What migrations.json points at.
export { ignoreOutputs } from './ignore-rules.ts';
export { recordInputs } from './record-inputs.ts';
