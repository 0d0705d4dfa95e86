import { resolve } from 'node:path';
import { statOf, unobserved } from '../../../base/index.ts';
import { hashOf, normalizeOutputPath, scanFile, type Content } from '../../../output/index.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import { PluginFailure, type Runner } from '../../driver/runner.ts';
import type { Services } from './context.ts';
import { FileSystem } from './file-system.ts';
import { AssetFile, type FileFacts } from './file.ts';
import { dependenciesFirst, resolveRequirements } from './graph.ts';
import { FileHooks } from './hooks.ts';
import type { PluginPaths } from './paths.ts';

const PACK_JSON = /(^|\/)[BR]P\/.*\.json$/;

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
  private readonly metadata = new Map<string, Map<string, unknown>>();
  private readonly warned = new Set<LoadedPlugin>();
  private plugins: LoadedPlugin[] = [];

  constructor(runner: Runner, earlier: ReadonlyMap<string, FileRecord>) {
    this.runner = runner;
    this.earlier = earlier;
    this.hooks = new FileHooks(runner);
  }

  async run(plugins: LoadedPlugin[], listed: ReadonlyMap<string, Content>): Promise<void> {
    const { hooks, files } = this;
    this.plugins = plugins;
    for (const plugin of plugins) await hooks.add(plugin, this.services());
    await hooks.all(hooks.of('buildStart'));
    for (const [path, source] of listed) files.set(path, new AssetFile(hooks, path, source, false));
    const included = new Set<AssetFile>();
    for (const listener of hooks.of('include')) {
      const items = await hooks.call(listener);
      for (const item of Array.isArray(items) ? (items as unknown[]) : []) {
        const [written, settings] = (Array.isArray(item) ? item : [item]) as [unknown, { isVirtual?: boolean }?];
        const path = listener.paths.include(String(written));
        if (!listed.has(path)) included.add(this.include(path, settings?.isVirtual === true));
      }
    }
    for (const path of this.earlier.keys()) if (!files.has(path)) await hooks.all(hooks.of('beforeFileUnlinked'), path);
    await this.process([...files.values()].filter(({ stage }) => stage === 'listed'));
    this.isWholesale ||= [...included].some(
      ({ source, facts }) => source === undefined && facts.requirements.length === 0,
    );
    await hooks.all(hooks.of('buildEnd'));
  }

  private services(): Services {
    const { files, metadata } = this;
    // What a plugin learns or changes through these is in no file's record.
    const wholesale = <Result>(result: Result): Result => {
      this.isWholesale = true;
      return result;
    };
    return {
      fileSystem: (paths) => this.fileSystem(true, paths),
      outputFileSystem: (paths) => this.fileSystem(false, paths),
      compileFiles: (paths, virtual) =>
        wholesale(unobserved(() => this.process([...new Set(paths)].map((path) => this.include(path, virtual))))),
      getAliases: (path) => [...(files.get(path)?.facts.aliases ?? [])],
      getAllAliases: () => wholesale([...files.values()].flatMap(({ facts }) => facts.aliases)),
      getOutputPath: (path) => this.hooks.outputPathOf(path),
      getMetadata(path) {
        const values = metadata.get(path) ?? new Map<string, unknown>();
        metadata.set(path, values);
        return wholesale(values);
      },
      addRequirements(path, requirements, replaces) {
        const facts = wholesale(files.get(path))?.facts;
        if (!facts) throw new Error(`${path} is not a file of this build. Add it in the 'include' hook.`);
        facts.requirements = [...(replaces ? [] : facts.requirements), ...requirements];
      },
      warnOfMissingSetting: (plugin, problem) => this.warnOfMissingSetting(plugin, problem),
    };
  }

  /** A file that the build has already starts again from its source. */
  private include(path: string, isVirtual: boolean): AssetFile {
    const { inputs } = this.runner.parts;
    const absolute = resolve(inputs.projectRoot, path);
    let source = this.overlay.get(path) ?? this.files.get(path)?.source;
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
      const required = edges.get(file) ?? [];
      this.warnOfUnreadJson(file, required);
      if (needed.has(file) && file.stage === 'loaded') await file.transform(required);
      if (stale.has(file)) await file.finalize();
      const hash = hashes.get(file);
      if (hash === undefined) continue;
      this.records.set(file.path, { ...file.facts, hash, dependencies: named(file) });
      this.emit(file);
    }
  }

  /** In bridge., built-in plugins parse the JSON files of the packs, and other plugins count on that. */
  private warnOfUnreadJson({ requirers }: AssetFile, required: AssetFile[]): void {
    for (const { plugin, bridge } of requirers) {
      const unread = bridge ? undefined : required.find(({ path, data }) => data === undefined && PACK_JSON.test(path));
      if (unread) this.warnOfMissingSetting(plugin, `requires ${unread.path}, which no plugin reads`);
    }
  }

  private warnOfMissingSetting(plugin: LoadedPlugin, problem: string): void {
    if (this.warned.has(plugin)) return;
    this.warned.add(plugin);
    // A later build that skipped the file would lose the warning.
    this.isWholesale = true;
    const fix = "If it expects a project of bridge., add bridge: true beside its 'files'.";
    this.runner.parts.reporter.report('plugin-warning', plugin.origin.loc, `${plugin.subject} ${problem}. ${fix}`);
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

  private fileSystem(showsProject: boolean, paths: PluginPaths): FileSystem {
    const { outputs, overlay } = this;
    const write = (path: string, content: Content | undefined): void => {
      this.isWholesale = true;
      // Plugins take the project's name from the second part of `projectRoot`, which `.` lacks.
      if (paths.root === '.' && this.hooks.current && /(^|\/)undefined [BR]P\//.test(path))
        this.warnOfMissingSetting(this.hooks.current, `writes to '${path}'`);
      for (const files of showsProject ? [overlay, outputs] : [outputs]) {
        if (content === undefined) files.delete(path);
        else files.set(this.outputPath(path), content);
      }
    };
    const { projectRoot } = this.runner.parts.inputs;
    const translate = (path: string): string => (showsProject ? paths.toProject(path) : paths.toOutput(path));
    return new FileSystem({ projectRoot, showsProject, translate, written: showsProject ? overlay : outputs, write });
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
