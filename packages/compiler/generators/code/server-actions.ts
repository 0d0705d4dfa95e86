// Top-level actions, and a copy of each action of a page or store that the server runs.
import type { Memory } from '../../check/memory.ts';
import type { Program } from '../../check/program.ts';
import { compareText } from '../../files.ts';
import type { NamedPart } from '../parts.ts';
import { ACTIONS_PATH, CodeModule, ModuleImports } from './module.ts';
import { printAction } from './statements.ts';

export interface ActionPart extends NamedPart {
  code: string;
  imports: [clause: string, from: string][];
  prelude: string[];
}

export function describeServerActions(program: Program, memory: Memory): ActionPart[] {
  return [...program.serverActions].map((action) =>
    memory.generated(program.owners.get(action) ?? action, action, () => {
      const module = new CodeModule(program, ACTIONS_PATH);
      const code = `export ${printAction(module, action)}`;
      const { imports, prelude } = module;
      return { file: action.loc.file, name: module.action(action), code, imports: [...imports], prelude: [...prelude] };
    }),
  );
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
