// Top-level actions, and a copy of each action of a page or store that the server runs.
import type { Action } from '../../ast/index.ts';
import { compareText } from '../../base/index.ts';
import type { CheckedCode } from '../../check/index.ts';
import { ACTIONS_PATH, CodeModule, ModuleImports } from './module.ts';
import { printAction } from './statements.ts';

export interface ActionPart {
  name: string;
  code: string;
  imports: [clause: string, from: string][];
  prelude: string[];
}

export function describeServerAction(program: CheckedCode, action: Action): ActionPart {
  const module = new CodeModule(program, ACTIONS_PATH);
  const code = `export ${printAction(module, action)}`;
  return { name: module.action(action), code, imports: [...module.imports], prelude: [...module.prelude] };
}

/** By name, because the order in which they were reached depends on the whole program. */
export function printServerActions(actions: readonly ActionPart[]): string {
  const module = new ModuleImports(ACTIONS_PATH);
  const sorted = actions.toSorted((a, b) => compareText(a.name, b.name));
  for (const { imports, prelude } of sorted) {
    for (const [clause, from] of imports) module.imports.set(clause, from);
    for (const name of prelude) module.prelude.add(name);
  }
  return module.print(sorted.map(({ code }) => code));
}
