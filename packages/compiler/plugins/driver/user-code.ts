import type { Loc } from '../../ast/index.ts';
import type { Inputs } from '../../cache/index.ts';
import type { Thrown } from '../../diagnostics/index.ts';
import { isInstalled, type Bundle } from '../../loader/index.ts';
import { ModuleFinder } from './module-finder.ts';
import { ModuleInputs } from './module-inputs.ts';
import { ModuleRegistry } from './module-registry.ts';
import { ModuleSources } from './module-sources.ts';
import { forgetWorkspaceModules } from './node-loads.ts';
import type { Answers } from './questions.ts';
import { StackTraces } from './stack-traces.ts';

/** The modules of one instance of a project's configurations and plugins. It also finds the user's own line in a stack. */
export class UserCode {
  readonly moduleInputs: ModuleInputs;
  private readonly sources: ModuleSources;
  private readonly registry: ModuleRegistry;
  private readonly stackTraces = new StackTraces();

  constructor(inputs: Inputs, allowed: string[] | undefined, compile: Answers['compile']) {
    this.moduleInputs = new ModuleInputs(inputs);
    this.sources = new ModuleSources(this.moduleInputs, compile);
    this.registry = new ModuleRegistry(this.sources, new ModuleFinder(this.moduleInputs, allowed), this.stackTraces);
    forgetWorkspaceModules();
  }

  /** Evaluates one of a bundle's entries, and gives its namespace. */
  async import(bundle: Bundle, entry = 0): Promise<unknown> {
    const path = bundle.entries[entry];
    this.sources.add(bundle);
    return path === undefined ? undefined : this.registry.importEntry(path);
  }

  locate(error: unknown): Loc | undefined {
    const frames = this.stackTraces.framesOf(error);
    // The line in the workspace says more than one inside a package that it called.
    const frame = frames.find(({ filePath }) => !isInstalled(filePath)) ?? frames[0];
    return frame && { file: this.moduleInputs.inputs.pathOf(frame.filePath), line: frame.line, column: frame.column };
  }

  describe(error: unknown): Thrown[] {
    return this.stackTraces.describe(error);
  }
}
