// Prints an app from a program that has passed its checks.
export { CLIENT_RUNTIME_FOLDER, printClient } from './client/client.ts';
export { ContractError } from './client/contract.ts';
export { isBinaryOperator } from './code/operators.ts';
export { generate, type GeneratedApp } from './generate.ts';
export { braces } from './layout.ts';
export { NEEDS_FILE, type PluginFacts, type RunNeeds, type StepPlugin } from './workflows/needs.ts';
