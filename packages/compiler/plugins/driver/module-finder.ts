import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt, isRecord, statOf, unobserved } from '../../base/index.ts';
import { findTarget, isAllowed, isInstalled, isPath, packageNameOf, type Target } from '../../loader/index.ts';
import { findPackage, packageHolding } from '../../project/index.ts';
import type { ModuleInputs } from './module-inputs.ts';
import { beforeLoading } from './module-loads.ts';
import { pluginScope } from './plugin-scope.ts';

/** With Node's code and first words, which callers of an optional import test for. */
export function missingModule(specifier: string, asRequire: boolean): Error {
  const error = new Error(`Cannot find module '${specifier}'. Check the path, or install the package.`);
  return Object.assign(error, { code: asRequire ? 'MODULE_NOT_FOUND' : 'ERR_MODULE_NOT_FOUND' });
}

/** Finds the modules whose names plugin code computes, and notes where it has looked. `importer` is always a file. */
export class ModuleFinder {
  private readonly moduleInputs: ModuleInputs;
  private readonly allowed: string[] | undefined;

  constructor(moduleInputs: ModuleInputs, allowed: string[] | undefined) {
    this.moduleInputs = moduleInputs;
    this.allowed = allowed;
  }

  /** For `import()` and `require()`. */
  find(specifier: string, importer: string, asRequire: boolean): Target {
    return this.findAllowed(specifier, importer, dirname(importer), asRequire, this.allowed);
  }

  /** `require.resolve`. It loads nothing, so the allow list has no say. */
  resolvePath(specifier: string, importer: string, options: unknown): string {
    if (isBuiltin(specifier)) return specifier;
    const paths = isRecord(options) && Array.isArray(options['paths']) ? options['paths'].map(String) : undefined;
    for (const from of paths ?? [dirname(importer)]) {
      const path = this.fileOf(specifier, importer, resolve(from), true);
      if (path !== undefined) return path;
    }
    throw missingModule(specifier, true);
  }

  /** `import.meta.resolve`. As in Node, a path is only joined, and need not lead to a file. */
  resolveUrl(specifier: string, importer: string): string {
    if (/^(\.{0,2}\/|[a-z]+:)/.test(specifier)) return new URL(specifier, pathToFileURL(importer)).href;
    if (isBuiltin(specifier)) return `node:${specifier}`;
    const path = this.fileOf(specifier, importer, dirname(importer), false);
    if (path === undefined) throw missingModule(specifier, false);
    return pathToFileURL(path).href;
  }

  private fileOf(specifier: string, importer: string, from: string, asRequire: boolean): string | undefined {
    const target = this.findAllowed(specifier, importer, from, asRequire, undefined);
    if (target.kind === 'own') return this.askNode(specifier, importer, from);
    return 'path' in target ? target.path : undefined;
  }

  private findAllowed(
    specifier: string,
    importer: string,
    from: string,
    asRequire: boolean,
    allowed: string[] | undefined,
  ): Target {
    const { moduleInputs } = this;
    const scope = pluginScope.getStore();
    const look = (name: string): Target =>
      moduleInputs.loading(scope, () => {
        const target = findTarget({ resolver: moduleInputs.resolver, allowed }, name, from, asRequire);
        // An installed plugin whose imports are checked is compiled like the workspace's code, and so are its own files.
        if (!isPath(name) || isInstalled(importer)) return target;
        const path = 'path' in target ? target.path : resolve(from, name);
        const owner = packageHolding(path);
        if (!owner) return target;
        moduleInputs.notePackageOf(path, from);
        if (!('path' in target)) return target;
        return isAllowed(owner.name, allowed)
          ? { kind: 'installed', path, packageName: owner.name }
          : { kind: 'refused' };
      });
    const target = look(specifier);
    if (target.kind !== 'missing' || !this.mayNodeFind(specifier, from)) return target;
    if (!isPath(specifier) && !isAllowed(specifier, allowed)) return { kind: 'refused' };
    const path = this.askNode(specifier, importer, from);
    return path === undefined ? target : look(path);
  }

  /** Node knows of addons, of folders with a package.json inside a package, and of NODE_PATH. Asking it costs the thread. */
  private mayNodeFind(specifier: string, from: string): boolean {
    return unobserved(() =>
      isPath(specifier)
        ? statOf(`${resolve(from, specifier)}.node`) !== undefined
        : Boolean(process.env['NODE_PATH']) || findPackage(packageNameOf(specifier), from) !== undefined,
    );
  }

  private askNode(specifier: string, importer: string, from: string): string | undefined {
    beforeLoading(specifier);
    return attempt(() => createRequire(importer).resolve(specifier, { paths: [from] }));
  }
}
