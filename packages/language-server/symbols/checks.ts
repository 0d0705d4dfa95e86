import { allSteps } from '../../compiler/ast/helpers.ts';
import type { FileAst, UnifiedAst, Workflow } from '../../compiler/ast/index.ts';
import { merge } from '../../compiler/ast/merge.ts';
import type { Declaration } from '../../compiler/check/declaration.ts';
import { check, checkAgain } from '../../compiler/check/index.ts';
import { noMemory } from '../../compiler/check/memory.ts';
import type { Observer } from '../../compiler/check/observer.ts';
import type { Program } from '../../compiler/check/program.ts';
import type { Reporter } from '../../compiler/diagnostics/reporter.ts';
import { silentReporter } from '../syntax/source.ts';

// The compiler's checks, as they run without plugins.

/** Lets every step pass that is not built in, so that the checks go on into its fields. */
function anySteps(workflows: Workflow[]): Program['stepKinds'] {
  const steps = workflows.flatMap((workflow) => allSteps(workflow.steps)).filter((step) => 'plugin' in step);
  return new Map(steps.map(({ kind }) => [kind, () => undefined]));
}

export function checkAlone(ast: UnifiedAst, reporter: Reporter, assets?: Program['assets']): Program {
  return check({ ast, stepKinds: anySteps(ast.workflows), assets }, reporter, noMemory());
}

export function observe(program: Program, declaration: Declaration, observer: Observer): Program {
  const stepKinds = anySteps('steps' in declaration ? [declaration] : []);
  return checkAgain({ ...program, stepKinds }, declaration, observer);
}

export function mergeFiles(files: FileAst[]): UnifiedAst {
  return merge(files, silentReporter().projectLoc);
}
