import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../base/index.ts';
import { importKey, isPath, notFound, refusal, type Target } from '../../loader/index.ts';
import { ExternalModules } from './external-modules.ts';
import { missingModule, type ModuleFinder } from './module-finder.ts';
import { ModuleInstance, type Link, type Loading } from './module-instance.ts';
import { beforeRunning } from './module-loads.ts';
import type { ModuleSources } from './module-sources.ts';
import type { Namespace } from './namespaces.ts';
import { PlacedError, type StackTraces } from './stack-traces.ts';

/** Plugin code needs no more of this package than these two, so it need not be installed beside the plugin. */
function ownExports(): Namespace {
  return { defineConfig: (config: unknown) => config, definePlugin: (plugin: unknown) => plugin };
}

function externalId(target: Target, specifier: string): string {
  return 'path' in target ? target.path : specifier;
}

/**
 * Links and evaluates the workspace's modules for one instance of the plugins, in the order that Node would. Each file
 * is evaluated once, however it is reached. Installed code is left to Node, at the moment when its importer needs it.
 */
export class ModuleRegistry {
  private readonly sources: ModuleSources;
  private readonly finder: ModuleFinder;
  private readonly stackTraces: StackTraces;
  private readonly external = new ExternalModules();
  private readonly own = ownExports();
  /** By path. It is also `require.cache`, so that code can delete an entry to have that file evaluated again. */
  private readonly instances = Object.create(null) as Record<string, ModuleInstance | undefined>;
  private readonly preloaded = new Set<string>();

  constructor(sources: ModuleSources, finder: ModuleFinder, stackTraces: StackTraces) {
    this.sources = sources;
    this.finder = finder;
    this.stackTraces = stackTraces;
  }

  async importEntry(path: string): Promise<Namespace> {
    const instance = this.link(path);
    await this.evaluate(instance);
    return instance.namespaceFor('');
  }

  private async import(specifier: string, importer: string): Promise<Namespace> {
    if (specifier.startsWith('data:')) return this.external.import(specifier);
    const { target, query } = this.findUrl(specifier, importer);
    this.check(target, specifier, false);
    // The caller's own code ends first, as it does in Node.
    await Promise.resolve();
    if (target.kind !== 'source')
      return target.kind === 'own' ? this.own : this.external.importCall(externalId(target, specifier), importer);
    const instance = this.link(target.path, query);
    await this.evaluate(instance);
    return instance.namespaceFor(importer);
  }

  private require(specifier: string, importer: string): unknown {
    const target = this.find(specifier, importer, true);
    this.check(target, specifier, true);
    if (target.kind !== 'source')
      return target.kind === 'own' ? this.own : this.external.require(externalId(target, specifier));
    const instance = this.link(target.path);
    this.evaluateNow(instance);
    return instance.exports;
  }

  private find(specifier: string, importer: string, asRequire: boolean): Target {
    const written = this.sources.bundled(importer)?.targets.get(importKey(specifier, asRequire));
    return written ?? this.finder.find(specifier, importer, asRequire);
  }

  /** To `import()` a path is a URL, which may have escapes. A query asks for another instance of the file. */
  private findUrl(specifier: string, importer: string): { target: Target; query: string } {
    const isUrl = isPath(specifier) && /[?#%]/.test(specifier);
    const url = isUrl ? attempt(() => new URL(specifier, pathToFileURL(importer))) : undefined;
    const plain = url && specifier.startsWith('file:') ? undefined : this.find(specifier, importer, false);
    if (plain && (plain.kind !== 'missing' || !url)) return { target: plain, query: '' };
    return { target: this.finder.find(String(url), importer, false), query: `${url?.search}${url?.hash}` };
  }

  private check({ kind }: Target, specifier: string, asRequire: boolean): void {
    if (kind === 'missing') throw missingModule(specifier, asRequire);
    if (kind === 'refused') throw new Error(refusal(specifier));
  }

  private loadingFor(path: string): Loading {
    const { finder } = this;
    const resolve = Object.assign((id: unknown, options?: unknown) => finder.resolvePath(String(id), path, options), {
      paths: (id: string) => createRequire(path).resolve.paths(id),
    });
    return {
      require: Object.assign((id: unknown) => this.require(String(id), path), { resolve, cache: this.instances }),
      import: async (id) => this.import(String(id), path),
      meta: {
        dirname: dirname(path),
        filename: path,
        resolve: (id: unknown) => finder.resolveUrl(String(id), path),
        url: pathToFileURL(path).href,
      },
    };
  }

  /** Makes the instances of a file and of all that its statements import. It runs none of their code. */
  private link(path: string, query = ''): ModuleInstance {
    const known = this.instances[path + query];
    if (known) return known;
    const compiled = this.sources.compiled(path);
    beforeRunning(compiled.code);
    const instance = new ModuleInstance(
      path,
      compiled,
      this.stackTraces.nameFor(path, compiled),
      this.loadingFor(path),
    );
    this.instances[path + query] = instance;
    try {
      for (const statement of compiled.statements) {
        const { specifier, position } = statement;
        const target = this.find(specifier, path, false);
        if (target.kind === 'refused') throw new PlacedError(refusal(specifier), path, position);
        if (target.kind === 'missing')
          throw Object.assign(new PlacedError(notFound(specifier), path, position), { code: 'ERR_MODULE_NOT_FOUND' });
        instance.addLink(statement, target, target.kind === 'source' ? this.link(target.path) : undefined);
      }
    } catch (error) {
      throw this.failed(instance, error);
    }
    instance.takeStarExports();
    return instance;
  }

  private async evaluate(instance: ModuleInstance, importer?: ModuleInstance): Promise<void> {
    if (instance.failure) throw instance.failure.error;
    if (importer && instance.waitsFor(importer)) return;
    if (!instance.isStarted) {
      instance.isStarted = true;
      instance.evaluation = this.evaluateInOrder(instance);
    }
    await instance.evaluation;
  }

  private async evaluateInOrder(instance: ModuleInstance): Promise<void> {
    try {
      for (const link of instance.links) {
        instance.waitingFor = link.instance;
        if (link.instance) await this.evaluate(link.instance, instance);
        else if (link.target.kind !== 'own')
          await this.external.import(externalId(link.target, link.statement.specifier));
        instance.complete(link, this.namespaceOf(link, instance));
      }
      instance.waitingFor = undefined;
      await this.preloadRequired(instance.path, false);
      await instance.runBody();
    } catch (error) {
      throw this.failed(instance, error);
    }
  }

  private evaluateNow(instance: ModuleInstance): void {
    if (instance.failure) throw instance.failure.error;
    if (instance.isStarted) return;
    const waiting = this.findAwait(instance);
    if (waiting)
      throw new Error(`require() cannot wait for the top-level await in ${basename(waiting.path)}. Use import().`);
    instance.isStarted = true;
    try {
      for (const link of instance.links) {
        if (link.instance) this.evaluateNow(link.instance);
        instance.complete(link, this.namespaceOf(link, instance));
      }
      void instance.runBody();
    } catch (error) {
      throw this.failed(instance, error);
    }
  }

  private findAwait(start: ModuleInstance): ModuleInstance | undefined {
    const unstarted = new Set([start]);
    for (const { links } of unstarted)
      for (const { instance } of links) if (instance && !instance.isStarted) unstarted.add(instance);
    return [...unstarted].find(({ compiled }) => compiled.hasTopLevelAwait);
  }

  private namespaceOf({ instance, target, statement }: Link, importer: ModuleInstance): Namespace {
    if (instance) return instance.namespaceFor(importer.path);
    return target.kind === 'own' ? this.own : this.external.importNow(externalId(target, statement.specifier));
  }

  /** A file that is required cannot wait for the packages that it imports, so those are imported while waiting is possible. */
  private async preloadRequired(path: string, isRequired: boolean): Promise<void> {
    const module = this.sources.bundled(path);
    if (!module || (isRequired && this.preloaded.has(path))) return;
    if (isRequired) this.preloaded.add(path);
    const requests = [
      ...module.calls.filter(({ asRequire }) => asRequire),
      ...(isRequired ? module.statements.map(({ specifier }) => ({ specifier, asRequire: false })) : []),
    ];
    for (const { specifier, asRequire } of requests) {
      const target = this.find(specifier, path, asRequire);
      if (target.kind === 'source') await this.preloadRequired(target.path, true);
      // A package that fails does so again, at the statement that imports it.
      else if (target.kind === 'installed' && !asRequire)
        await this.external.import(target.path).catch(() => undefined);
    }
  }

  /** As in Node, an ES module fails for good, and CommonJS is tried again. */
  private failed(instance: ModuleInstance, error: unknown): unknown {
    instance.failure = { error };
    instance.waitingFor = undefined;
    if (!instance.compiled.isEsModule || !instance.isStarted) delete this.instances[instance.path];
    return error;
  }
}
