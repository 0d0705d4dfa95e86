import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import { importModule, isRecord } from '../../base/index.ts';
import { beforeLoading } from './module-loads.ts';
import { addExports, honoursFlag, namedExports, namespaceOfCommonJs, type Namespace } from './namespaces.ts';

const require = createRequire(import.meta.url);

/** Has Node load built-in modules and installed code. An `id` is a built-in's name, an absolute path or a `data:` URL. */
export class ExternalModules {
  private readonly namespaces = new Map<string, Namespace>();

  require(id: string): unknown {
    beforeLoading(id);
    return require(id);
  }

  async import(id: string): Promise<Namespace> {
    const isForRequire = isAbsolute(id) ? /\.(json|node)$/.test(id) : !id.startsWith('data:');
    if (isForRequire || this.namespaces.has(id)) return this.importNow(id);
    beforeLoading(id);
    const namespace = (await importModule(isAbsolute(id) ? pathToFileURL(id).href : id)) as Namespace;
    return this.keep(id, this.withAllNames(id, namespace));
  }

  /** For a call of `import()` in the file `importer`. */
  async importCall(id: string, importer: string): Promise<Namespace> {
    const namespace = await this.import(id);
    const exports: unknown = require.cache[id]?.exports;
    const wasEsModule = exports === namespace['default'] && isRecord(exports) && exports['__esModule'] === true;
    return wasEsModule && 'default' in exports && honoursFlag(importer)
      ? namespaceOfCommonJs(exports, true)
      : namespace;
  }

  /** For an `import` statement in a file that is required. Node refuses that if the module has a top-level await. */
  importNow(id: string): Namespace {
    const known = this.namespaces.get(id);
    if (known) {
      beforeLoading(id);
      return known;
    }
    const exports = this.require(id);
    return this.keep(
      id,
      isModuleNamespaceObject(exports) ? (exports as Namespace) : namespaceOfCommonJs(exports, false),
    );
  }

  private keep(id: string, namespace: Namespace): Namespace {
    if (!this.namespaces.has(id)) this.namespaces.set(id, namespace);
    return this.namespaces.get(id) ?? namespace;
  }

  /** Node finds the names of a CommonJS module by reading its text, and misses those that are computed. */
  private withAllNames(id: string, namespace: Namespace): Namespace {
    const exports: unknown = require.cache[id]?.exports;
    const missed =
      exports === namespace['default'] ? namedExports(exports).filter(([name]) => !(name in namespace)) : [];
    if (missed.length === 0) return namespace;
    const whole: Namespace = {};
    addExports(whole, [['default', () => exports], ...namedExports(namespace), ...missed]);
    return whole;
  }
}
