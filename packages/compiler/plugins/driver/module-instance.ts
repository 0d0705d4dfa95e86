import { Module } from 'node:module';
import { dirname } from 'node:path';
import { unobserved } from '../../base/index.ts';
import type { CompiledModule, ImportStatement, ModuleScope, Target } from '../../loader/index.ts';
import {
  addExports,
  createNamespace,
  honoursFlag,
  namedExports,
  namespaceOfCommonJs,
  type Namespace,
} from './namespaces.ts';
import { PlacedError } from './stack-traces.ts';

/** An `import` statement and what it leads to. */
export interface Link {
  statement: ImportStatement;
  target: Target;
  /** There if the compiler runs that module. */
  instance: ModuleInstance | undefined;
  /** An ES module of the compiler's has it from the start, and any other module once it has been evaluated. */
  namespace: Namespace | undefined;
}

/** The part of a module's scope that loads other modules. */
export type Loading = Pick<ModuleScope, 'require' | 'import' | 'meta'>;

type Body = (this: unknown) => unknown;

/** The code is compiled as a CommonJS file's is, so that an `import()` in a string that it evaluates starts at that file. */
function compileFunction(code: string, path: string, stackName: string): (scope: ModuleScope) => Body {
  const holder = new Module(path) as Module & { _compile(code: string, filename: string): unknown };
  return unobserved(
    () => holder._compile(`return ${code}\n//# sourceURL=${stackName}`, path) as (scope: ModuleScope) => Body,
  );
}

/** One evaluation of one file of plugin code. */
export class ModuleInstance {
  readonly path: string;
  readonly compiled: CompiledModule;
  readonly links: Link[] = [];
  /** Set as the evaluation of its imports begins. */
  isStarted = false;
  failure: { error: unknown } | undefined;
  /** There if it is evaluated for an `import`. */
  evaluation: Promise<void> | undefined;
  /** The import whose evaluation it is waiting for. */
  waitingFor: ModuleInstance | undefined;
  private readonly module;
  private readonly namespace = createNamespace();
  private readonly imports = {};
  private readonly start: () => unknown;

  constructor(path: string, compiled: CompiledModule, stackName: string, loading: Loading) {
    this.path = path;
    this.compiled = compiled;
    const module = { id: path, filename: path, path: dirname(path), exports: {} as unknown, loaded: false };
    this.module = Object.assign(module, { require: loading.require });
    const body = compileFunction(
      compiled.code,
      path,
      stackName,
    )({
      ...loading,
      ...(!compiled.isEsModule && { module, exports: module.exports }),
      filename: path,
      dirname: module.path,
      imports: this.imports,
      export: (getters) => addExports(this.namespace, getters),
    });
    if (compiled.isEsModule) {
      const steps = body() as Iterator<unknown> | AsyncIterator<unknown>;
      void steps.next();
      this.start = () => steps.next();
    } else {
      this.start = () => body.call(module.exports);
    }
  }

  /** What `require` gives. */
  get exports(): unknown {
    return this.compiled.isEsModule ? this.namespace : this.module.exports;
  }

  /** What an import in that file gives. */
  namespaceFor(importer: string): Namespace {
    return this.compiled.isEsModule ? this.namespace : namespaceOfCommonJs(this.exports, honoursFlag(importer));
  }

  addLink(statement: ImportStatement, target: Target, instance: ModuleInstance | undefined): void {
    const link = {
      statement,
      target,
      instance,
      namespace: instance?.compiled.isEsModule ? instance.namespace : undefined,
    };
    const getter = (imported: string | undefined) => () =>
      imported === undefined ? link.namespace : link.namespace?.[imported];
    this.links.push(link);
    for (const { name, imported } of statement.imports)
      Object.defineProperty(this.imports, name, { get: getter(imported), configurable: true });
    addExports(
      this.namespace,
      statement.reexports.map(({ name, imported }) => [name, getter(imported)]),
    );
  }

  /** Call it once all links are added, because a name that a statement exports wins over one from `export *`. */
  takeStarExports(links = this.links): void {
    for (const { statement, namespace } of links)
      if (statement.exportsAll) addExports(this.namespace, namedExports(namespace));
  }

  /** For a link whose module has been evaluated, or is in a cycle with this one. */
  complete(link: Link, namespace: Namespace): void {
    link.namespace = namespace;
    this.takeStarExports([link]);
    // A name may be missing from CommonJS, and a module in a cycle may not have all of its names yet.
    if (link.instance && !(link.instance.compiled.isEsModule && link.instance.module.loaded)) return;
    const { specifier, imports, position } = link.statement;
    const missing = imports.find(
      ({ name, imported }) =>
        imported !== undefined && !(imported in namespace) && !this.compiled.maybeTypes.includes(name),
    );
    if (missing) {
      const message = `'${specifier}' has no export named '${missing.imported}'. Check the name, or export it there.`;
      throw new PlacedError(message, this.path, position);
    }
  }

  /** Gives a promise if the module has a top-level await. */
  runBody(): Promise<void> | undefined {
    const result = this.start();
    const finish = (): undefined => void (this.module.loaded = true);
    return this.compiled.hasTopLevelAwait ? Promise.resolve(result).then(finish) : finish();
  }

  /** Whether its evaluation cannot end before the other's has. */
  waitsFor(other: ModuleInstance): boolean {
    const chain = new Set<ModuleInstance>([this]);
    for (const instance of chain) if (instance.waitingFor) chain.add(instance.waitingFor);
    return chain.has(other);
  }
}
