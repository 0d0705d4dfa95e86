// Finds what is wrong with a program. It never changes a node, and reaches another declaration only by its name.
export { check, type CheckSettings, type CheckedProgram } from './check.ts';
export { IN_TURN, assetName, isRequiredParam, orderArguments } from './code/calls.ts';
export { LIST_MEMBERS, STRING_MEMBERS, words } from './code/globals.ts';
export { needsBrowser } from './code/names.ts';
export { QUERY_KEYS } from './code/queries.ts';
export { Scope } from './code/scope.ts';
export type { Checker } from './context.ts';
export { actionsOf, checkDeclaration, codeNodesOf, isAction, type CodeNode, type PlainKind } from './declaration.ts';
export { checkRedefinedTokens } from './design.ts';
export { byName, perCheck, relationsByName, setterName } from './lookups.ts';
export { CheckedModel, type GroupItem } from './model.ts';
export type { Observer } from './observer.ts';
export { emptyRareFacts, type Binding, type CheckedCode, type DatabaseCall, type Local } from './program.ts';
export { actionId, type ActionId } from './summary.ts';
export type { ResolvedType } from './types.ts';
export { checkUpload } from './uploads.ts';
export {
  attributeNamed,
  isFunctionValue,
  isSlotParam,
  readAttribute,
  splitChildren,
  valueParameter,
  type ReadAttribute,
} from './views/attributes.ts';
export { BUILT_IN_COMPONENTS, ELEMENTS, EVENTS } from './views/html.ts';
export { componentFor } from './views/markup.ts';
export { splitCss } from './views/styles.ts';
export { BUILT_IN_STEPS } from './workflows/step-names.ts';
export { boundNames, type StepCheck } from './workflows/steps.ts';
export { triggerBinding } from './workflows/workflows.ts';
