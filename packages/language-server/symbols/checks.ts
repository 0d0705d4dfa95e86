import { allSteps, merge, type FileAst, type UnifiedAst, type Workflow } from '../../compiler/ast/index.ts';
import {
  check,
  checkDeclaration,
  emptyRareFacts,
  type CheckedCode,
  type CheckedProgram,
  type CodeNode,
  type Observer,
} from '../../compiler/check/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { Graph } from '../../compiler/engine/index.ts';
import { programOf } from '../../compiler/program/index.ts';
import { silentReporter } from '../syntax/source.ts';

// The compiler's checks, as they run without plugins.

/** Lets every step pass that is not built in, so that the checks go on into its fields. */
function anySteps(workflows: Workflow[]): CheckedProgram['stepKinds'] {
  const steps = workflows.flatMap((workflow) => allSteps(workflow.steps)).filter((step) => 'plugin' in step);
  return new Map(steps.map(({ kind }) => [kind, () => undefined]));
}

export function checkAlone(ast: UnifiedAst, reporter: Reporter, assets?: CheckedProgram['assets']): CheckedProgram {
  return check(programOf(ast), { stepKinds: anySteps(ast.workflows), assets }, new Graph(), reporter);
}

/** Checks a declaration, which need not be in the program, only for the observer and for its facts. */
export function observe(program: CheckedProgram, node: CodeNode, observer: Observer): CheckedCode {
  const stepKinds = anySteps('steps' in node ? [node] : []);
  return checkDeclaration(
    { ...program, stepKinds, facts: emptyRareFacts() },
    node,
    Reporter.silent(node.loc),
    observer,
  );
}

export function mergeFiles(files: FileAst[]): UnifiedAst {
  return merge(files, silentReporter().projectLoc);
}
