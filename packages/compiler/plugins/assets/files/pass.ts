import { posix, resolve } from 'node:path';
import { statOf, unobserved } from '../../../base/index.ts';
import { hashOf, normalizeOutputPath, scanFile, type Content } from '../../../output/index.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import { PluginFailure, type Runner } from '../../driver/runner.ts';
import { FileSystem } from './file-system.ts';
import { AssetFile, type FileFacts } from './file.ts';
import { dependenciesFirst, resolveRequirements } from './graph.ts';
import { FileHooks } from './hooks.ts';

/** A file's facts, and what they were made from. */
export interface FileRecord extends FileFacts {
  hash: string;
  dependencies: string;
}

/** One run of the hooks over the assets. Files that are on record, and all that they require, are not processed. */
export class Pass {
  readonly outputs = new Map<string, Content>();
  readonly records = new Map<string, FileRecord>();
  /** Set if a plugin makes something out of files that it does not require, so that it has to see them all. */
  isWholesale = false;
  private readonly runner: Runner;
  private readonly hooks: FileHooks;
  private readonly earlier: ReadonlyMap<string, FileRecord>;
  private readonly files = new Map<string, AssetFile>();
  private readonly madeFrom = new Map<string, string>();
  private readonly overlay = new Map<string, Content>();
  private plugins: LoadedPlugin[] = [];

  constructor(runner: Runner, earlier: ReadonlyMap<string, FileRecord>) {
    this.runner = runner;
    this.earlier = earlier;
    this.hooks = new FileHooks(runner);
  }

  async run(plugins: LoadedPlugin[], listed: ReadonlyMap<string, Content>): Promise<void> {
    const { hooks, files } = this;
    this.plugins = plugins;
    const services = {
      fileSystem: this.fileSystem(true),
      outputFileSystem: this.fileSystem(false),
      getAliases: (path: string) => [...(files.get(path)?.facts.aliases ?? [])],
      compileFiles: (paths: string[], virtual = true) => {
        this.isWholesale = true;
        return unobserved(() => this.process(paths.map((path) => this.include(path, virtual))));
      },
    };
    for (const plugin of plugins) await hooks.add(plugin, services);
    await hooks.all(hooks.of('buildStart'));
    for (const [path, source] of listed) files.set(path, new AssetFile(hooks, path, source, false));
    const included = new Set<AssetFile>();
    for (const item of (await hooks.all(hooks.of('include'))).flatMap((result): unknown[] =>
      Array.isArray(result) ? result : [],
    )) {
      const [path, settings] = (Array.isArray(item) ? item : [item]) as [string, { isVirtual?: boolean }?];
      if (!listed.has(path)) included.add(this.include(path, settings?.isVirtual === true));
    }
    for (const path of this.earlier.keys()) if (!files.has(path)) await hooks.all(hooks.of('beforeFileUnlinked'), path);
    await this.process([...files.values()].filter(({ stage }) => stage === 'listed'));
    this.isWholesale ||= [...included].some(
      ({ source, facts }) => source === undefined && facts.requirements.length === 0,
    );
    await hooks.all(hooks.of('buildEnd'));
  }

  private include(written: string, isVirtual: boolean): AssetFile {
    const { inputs } = this.runner.parts;
    const path = posix.normalize(String(written));
    const absolute = resolve(inputs.projectRoot, path);
    let source = this.overlay.get(path);
    if (source === undefined && !isVirtual) {
      inputs.note({ kind: 'file', path }, this.hooks.current?.subject);
      if (statOf(absolute)?.isFile()) source = scanFile(absolute);
    }
    const file = new AssetFile(this.hooks, path, source, isVirtual && source === undefined);
    this.files.set(path, file);
    return file;
  }

  private async process(batch: AssetFile[]): Promise<void> {
    const hashes = new Map(batch.map((file) => [file, file.source === undefined ? '' : hashOf(file.source)]));
    const stale = new Set<AssetFile>();
    for (const file of batch) {
      const record = this.earlier.get(file.path);
      if (record && record.hash === hashes.get(file)) file.facts = { ...record };
      else stale.add(file);
    }
    for (const file of stale) await file.load();
    for (const file of stale) await file.askRequirements();

    const edges = resolveRequirements(this.files);
    const order = dependenciesFirst(edges, (paths) =>
      this.fail(`These files require each other: ${paths.join(' → ')}. Break the cycle.`),
    );
    const named = (file: AssetFile): string => JSON.stringify(edges.get(file)?.map(({ path }) => path));
    for (const file of order.filter((one) => hashes.has(one)))
      if (
        this.earlier.get(file.path)?.dependencies !== named(file) ||
        edges.get(file)?.some((other) => stale.has(other))
      )
        stale.add(file);
    const needed = new Set(stale);
    for (const file of needed) for (const other of edges.get(file) ?? []) needed.add(other);
    const reloaded = [...this.files.values()].filter((file) => needed.has(file) && file.stage === 'listed');
    for (const file of reloaded) await file.load();

    for (const file of order) {
      if (needed.has(file) && file.stage === 'loaded') {
        const entries = edges
          .get(file)
          ?.flatMap(({ path, facts, data }) => [path, ...facts.aliases].map((name) => [name, data] as const));
        await file.transform(Object.fromEntries(entries ?? []));
      }
      if (stale.has(file)) await file.finalize();
      const hash = hashes.get(file);
      if (hash === undefined) continue;
      this.records.set(file.path, { ...file.facts, hash, dependencies: named(file) });
      this.emit(file);
    }
  }

  private emit({ path, source, facts: { outPath, output, wasData } }: AssetFile): void {
    const content = output === 'none' ? undefined : output === 'copy' ? source : output.content;
    if (this.overlay.has(path)) this.outputs.delete(path);
    if (outPath === undefined || content === undefined) return;
    const target = this.outputPath(outPath);
    const other = this.madeFrom.get(target) ?? path;
    if (other !== path) this.fail(`${other} and ${path} would both be written to ${target}. Give one another path.`);
    this.madeFrom.set(target, path);
    this.outputs.set(target, content);
    const { reporter } = this.runner.parts;
    if (wasData)
      reporter.report(
        'plugin-warning',
        this.place(),
        `${path} ends as data, and is written as JSON. Make it text in finalizeBuild.`,
      );
  }

  private fileSystem(showsProject: boolean): FileSystem {
    const { outputs, overlay } = this;
    const write = (path: string, content: Content | undefined): void => {
      this.isWholesale = true;
      for (const files of showsProject ? [overlay, outputs] : [outputs]) {
        if (content === undefined) files.delete(path);
        else files.set(this.outputPath(path), content);
      }
    };
    const { projectRoot } = this.runner.parts.inputs;
    return new FileSystem({ projectRoot, showsProject, written: showsProject ? overlay : outputs, write });
  }

  private outputPath(written: string): string {
    const normal = normalizeOutputPath(written);
    return 'path' in normal
      ? normal.path
      : this.fail(`A 'files' hook cannot write '${written}': ${normal.problem}. Give a path inside the output folder.`);
  }

  private place(): LoadedPlugin['origin']['loc'] {
    return (this.hooks.current ?? this.plugins[0])?.origin.loc ?? this.runner.parts.reporter.projectLoc;
  }

  private fail(message: string): never {
    throw new PluginFailure('invalid-asset', this.place(), message);
  }
}
