import { posix } from 'node:path';
import type { TraverseOptions } from '@babel/traverse';
import type { File } from '@babel/types';
import type { CssNode } from 'css-tree';
import { describeCause, digest, unobserved } from '../../../compiler/base/index.ts';
import { SetupError } from '../../errors.ts';
import { listImports } from '../esbuild.ts';
import { callHook, type Session } from './context.ts';
import type { BundleListener } from './handlers.ts';
import { loadModule } from './load.ts';
import { chainMaps, type Linked, type Loaded, type Module } from './module.ts';
import { describeScript, parseScript, printScript, walkScript } from './scripts.ts';
import { VIRTUAL, splitQuery, type Sources } from './sources.ts';
import { describeStyle, parseStyle, printStyle, walkStyle } from './styles.ts';

/** What `load` made of each file, and the file's requests. A file that is the same is not loaded again. */
export type LoadCache = Map<string, { raw: string; loaded: Loaded; requests: string[] }>;

function parse({ type, source, content }: Module): File | CssNode | undefined {
  try {
    if (typeof content !== 'string') return undefined;
    return type === 'style' ? parseStyle(source, content) : parseScript(content);
  } catch (error) {
    throw new SetupError(`The app cannot be bundled: ${source} cannot be parsed. ${describeCause(error)}`);
  }
}

/** The modules of one bundle. They are walked here, one by one, because esbuild would call hooks in no fixed order. */
export class ModuleGraph {
  readonly linked = new Map<string, Linked>();
  private readonly modules = new Map<string, Module>();
  private readonly session: Session;
  private readonly sources: Sources;
  private readonly cache: LoadCache;

  constructor(session: Session, sources: Sources, cache: LoadCache) {
    this.session = session;
    this.sources = sources;
    this.cache = cache;
  }

  async add(source: string, importer?: Module): Promise<void> {
    const known = this.modules.get(source);
    if (importer) known?.importers.set(importer.source, importer);
    if (known) return;

    let ast: Module['ast'];
    const module: Module = {
      id: digest(source).slice(0, 12),
      source,
      asset: { source, content: this.sources.read(source) },
      isEntry: !importer,
      importers: new Map(importer && [[importer.source, importer]]),
      dependencyMap: new Map(),
      type: 'script',
      content: '',
      map: null,
      get ast() {
        return (ast ??= parse(module));
      },
    };
    const context = this.contextFor(module);
    const requests = await this.load(module, context);
    const targets: Linked['targets'] = new Map();
    this.modules.set(source, module);
    this.linked.set(source, { module, targets });
    if (module.type !== 'resource')
      await callHook(this.session, 'parsed', { source, context, args: () => [this.parseInfo(module, requests)] });
    for (const request of requests) await this.follow(request, { module, targets }, context);
  }

  async transform(): Promise<void> {
    for (const module of this.modules.values()) {
      if (module.type === 'script') await this.transformScript(module);
      else if (module.type === 'style') await this.transformStyle(module);
    }
  }

  private async load(module: Module, context: object): Promise<string[]> {
    const { source, isEntry, asset } = module;
    const raw = asset.content;
    const kept = this.cache.get(source);
    const isSame = kept !== undefined && kept.raw === raw;
    const loaded = isSame ? kept.loaded : await loadModule(this.session, { source, raw, isEntry, context });
    const { type, content } = Object.assign(module, loaded);
    if (isSame) return kept.requests;
    const { projectRoot } = this.sources.inputs;
    const requests =
      typeof content === 'string'
        ? await listImports(projectRoot, source, content, type === 'style' ? 'css' : 'jsx')
        : [];
    if (typeof raw === 'string') this.cache.set(source, { raw, loaded, requests });
    return requests;
  }

  private async follow(request: string, { module, targets }: Linked, context: object): Promise<void> {
    const { source } = module;
    let id = request;
    await callHook(this.session, 'resolve', {
      source,
      context,
      args: () => [id],
      take(result) {
        if (typeof result !== 'string') throw new TypeError('It has to give the id as text, or nothing.');
        id = result;
      },
    });
    const folder = posix.dirname(splitQuery(source)[0].replace(VIRTUAL, ''));
    // In a style, a bare name is first a file beside it.
    const beside = module.type === 'style' && /^\w[^:]*$/.test(id) ? this.sources.find(`./${id}`, folder) : undefined;
    const target = beside ?? this.sources.find(id, folder);
    if (!target)
      throw new SetupError(
        `The app cannot be bundled: ${source} imports '${id}', which does not exist. A path starts at the module's folder, or with / at the project's.`,
      );
    targets.set(request, target);
    if (!('source' in target)) return;
    module.dependencyMap.set(request, target.source);
    await this.add(target.source, module);
  }

  private parseInfo(module: Module, requests: string[]): object {
    const { type, ast } = module;
    const facts = type === 'style' ? describeStyle(ast as CssNode) : describeScript(ast as File);
    return { type, chunk: module, parsed: { type, ast, dependencies: new Set(requests), ...facts } };
  }

  private async transformScript(module: Module): Promise<void> {
    const { source, content } = module;
    const { handlers } = this.session;
    const [first] = handlers.of('transform');
    if (!first || typeof content !== 'string') return;
    const ast = module.ast as File;
    const visitors: [BundleListener, TraverseOptions][] = [];
    await callHook(this.session, 'transform', {
      source,
      context: this.contextFor(module),
      args: () => [source, content, ast],
      take: (result, listener) => void visitors.push([listener, result as TraverseOptions]),
    });
    const walk = (): void =>
      walkScript(
        ast,
        visitors.map(([, visitor]) => visitor),
        (index) => handlers.blame(visitors[index]?.[0] ?? first, source),
      );
    if (visitors[0]) await handlers.run(visitors[0][0], source, walk);
    const printed = printScript(ast, source, content);
    Object.assign(module, printed, { map: chainMaps(printed.map, module.map) });
  }

  private async transformStyle(module: Module): Promise<void> {
    const { source, content } = module;
    if (this.session.handlers.of('transformStyle').length === 0 || typeof content !== 'string') return;
    const ast = module.ast as CssNode;
    await callHook(this.session, 'transformStyle', {
      source,
      context: this.contextFor(module),
      args: () => [source, content, ast],
      take: (visitor) => walkStyle(ast, visitor),
    });
    const printed = printStyle(ast, source, content);
    Object.assign(module, printed, { map: chainMaps(printed.map, module.map) });
  }

  private contextFor({ importers }: Module): object {
    const { session } = this;
    const [importer] = importers.values();
    const context = {
      graph: this.modules,
      getImporters: () => importers,
      getCurrentImporter: () => importer,
      shouldMap: () => true,
      load: (source: string): Promise<Loaded> =>
        unobserved(() => loadModule(session, { source, raw: session.sources.read(source), isEntry: false, context })),
    };
    return context;
  }
}
