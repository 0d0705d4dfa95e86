// Plugin code may read straight from node:fs and process.env, so those are wrapped, once for the thread.
import { isBuiltin, syncBuiltinESMExports } from 'node:module';
import { intercept } from './intercept.ts';
import { beforeLoading } from './module-loads.ts';
import { watchEnvironment } from './observe-env.ts';
import { watchFiles } from './observe-fs.ts';
import { pluginScope, type PluginScope } from './plugin-scope.ts';
import { watchSideEffects } from './side-effects.ts';
import { deepenStacks } from './stack-traces.ts';

let installed = false;

/** Wraps what plugin code may use. It does so once for the thread, and `observing` sees to that. */
export function installObservers(): void {
  if (installed) return;
  installed = true;
  deepenStacks();
  watchFiles();
  intercept(process, 'getBuiltinModule', ([name]) => {
    if (pluginScope.getStore() && typeof name === 'string' && isBuiltin(name)) beforeLoading(name);
  });
  watchSideEffects();
  watchEnvironment();
  // A plugin that ended the process would leave half a build that looks like a success.
  const exit = process.exit.bind(process);
  process.exit = (code): never => {
    if (pluginScope.getStore())
      throw new Error(
        `It called process.exit(${code ?? ''}). To fail the build, throw an error or call ctx.addError().`,
      );
    return exit(code);
  };
  syncBuiltinESMExports();
}

/** Runs plugin code. What it reads, now or in callbacks that it starts, is added to the scope's inputs. */
export function observing<Result>(scope: PluginScope, code: () => Result): Result {
  installObservers();
  return pluginScope.run(scope, code);
}

/** Code that was interrupted has not run its `finally` blocks, and neither have ours around it. */
export function stopObserving(): void {
  pluginScope.enterWith(undefined);
}
