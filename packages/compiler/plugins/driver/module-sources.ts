import { readFileSync } from 'node:fs';
import { startOf } from '../../ast/index.ts';
import { describeCause } from '../../base/index.ts';
import { Reporter } from '../../diagnostics/index.ts';
import { isInstalled, type Bundle, type BundledModule, type CompiledModule } from '../../loader/index.ts';
import { decodeText } from '../../syntax/index.ts';
import type { ModuleInputs } from './module-inputs.ts';
import { pluginScope } from './plugin-scope.ts';
import type { Answers } from './questions.ts';
import { PlacedError } from './stack-traces.ts';

/** The compiled code of the workspace's modules. The compiler is asked for a file that no written import leads to. */
export class ModuleSources {
  private readonly moduleInputs: ModuleInputs;
  private readonly compile: Answers['compile'];
  private readonly modules = new Map<string, BundledModule>();

  constructor(moduleInputs: ModuleInputs, compile: Answers['compile']) {
    this.moduleInputs = moduleInputs;
    this.compile = compile;
  }

  add({ modules }: Bundle): void {
    for (const [path, module] of modules) this.modules.set(path, module);
  }

  bundled(path: string): BundledModule | undefined {
    return this.modules.get(path);
  }

  compiled(path: string): CompiledModule {
    const bundled = this.modules.get(path);
    if (bundled) return bundled;
    const source = this.moduleInputs.loading(pluginScope.getStore(), () => this.read(path));
    const compilation = this.compile(path, source);
    if ('module' in compilation) return compilation.module;
    const [{ message, position } = { message: 'It cannot be compiled.', position: startOf(path) }] = compilation.errors;
    throw Object.assign(new PlacedError(message, path, position), { name: 'SyntaxError' });
  }

  private read(path: string): string {
    if (!isInstalled(path)) this.moduleInputs.noteFile(path);
    const reporter = new Reporter(startOf(path));
    let source: string | undefined;
    try {
      source = decodeText(readFileSync(path), path, reporter, 'invalid-config');
    } catch (error) {
      throw new Error(`${this.moduleInputs.inputs.pathOf(path)} cannot be read: ${describeCause(error)}.`, {
        cause: error,
      });
    }
    const [problem] = reporter.findings;
    if (problem) throw new PlacedError(problem.message, path, problem.loc);
    return source ?? '';
  }
}
