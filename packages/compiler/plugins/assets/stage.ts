import { compareText } from '../../base/index.ts';
import type { RecordedInput } from '../../cache/index.ts';
import type { Bundle } from '../../loader/index.ts';
import type { Content } from '../../output/index.ts';
import { WEB_ROOT } from '../../project/index.ts';
import type { ModuleSource } from '../driver/instantiate.ts';
import { moduleImporter } from '../driver/instantiate.ts';
import type { LoadedPlugin } from '../driver/plugins.ts';
import { PluginFailure, type Runner } from '../driver/runner.ts';
import { runFileHooks } from './files/index.ts';
import { KeyedCache } from './keyed-cache.ts';
import { Manifest, fingerprinted } from './manifest.ts';
import { readBrowsers } from './pipelines/browsers.ts';
import {
  declaredPipelines,
  packageFor,
  resolvePipelines,
  type Declared,
  type Pipeline,
} from './pipelines/definitions.ts';
import { PipelineRun, type PipelineRecord } from './pipelines/run.ts';
import type { AssetSettings } from './settings.ts';

export interface BuiltAssets {
  /** By their path in the output folder. */
  files: Map<string, Content>;
  /** By each name that `asset()` takes. */
  addresses: Map<string, string>;
}

export interface AssetRequest {
  /** The files in the roots, by their path in the project. */
  listed: Map<string, Content>;
  /** Stands for the plugins' code and settings, and what their earlier hooks have seen. Undefined where nothing may be cached. */
  key: string | undefined;
  /** The same, without what the hooks have seen. It is enough for faucet's own pipelines, which share no module with a plugin. */
  loadKey: string | undefined;
}

/** The plugins' half of building the assets. In `locus dev` it lives on, so that pipelines can keep what they know. */
export class AssetStage {
  private readonly plugins: LoadedPlugin[];
  private readonly settings: AssetSettings;
  private readonly runs = new Map<string, PipelineRun>();
  private readonly declared: Declared[];
  private pipelines: Pipeline[] = [];

  constructor(plugins: LoadedPlugin[], settings: AssetSettings, projectRoot: string) {
    this.plugins = plugins;
    this.settings = settings;
    this.declared = declaredPipelines(plugins, settings, projectRoot);
  }

  /** The modules that the compiler has to find. */
  get requests(): { entry: number; origin: LoadedPlugin['origin']; from: string; isOptional: boolean }[] {
    const mayBeReplaced = this.declared.some(({ key }) => key === undefined);
    return this.declared.flatMap(({ plugin, loc, from, isFallback = false }, entry) =>
      typeof plugin === 'string'
        ? { entry, from, isOptional: isFallback && mayBeReplaced, origin: { source: plugin, loc, level: 0 } }
        : [],
    );
  }

  /** faucet's own packages share no module with a plugin. Any other code for assets may. */
  get runsPluginCode(): boolean {
    return this.plugins.some(({ object }) => object['files'] !== undefined) || !this.hasOnlyFaucetPipelines;
  }

  get hasOnlyFaucetPipelines(): boolean {
    return this.declared.every(({ plugin }) => typeof plugin === 'string' && plugin.startsWith(packageFor('')));
  }

  async load(sources: ModuleSource[], bundle: Bundle | undefined, runner: Runner): Promise<void> {
    const importModule = moduleImporter(bundle, runner.parts.userCode);
    const importDeclared = async (one: Declared): Promise<unknown> => {
      const source = sources.find(({ entry }) => this.declared[entry] === one);
      const activity = { subject: `Pipeline '${String(one.plugin)}'`, hook: 'load', loc: one.loc, isTool: true };
      return runner.run(activity, () =>
        source ? importModule(source) : Promise.reject(new Error('It is not installed.')),
      );
    };
    this.pipelines = await resolvePipelines(this.declared, this.settings, importDeclared, runner.parts.reporter);
  }

  async build({ listed, key, loadKey }: AssetRequest, runner: Runner): Promise<BuiltAssets> {
    const { settings } = this;
    const hooked = this.plugins.filter(({ object }) => object['files'] !== undefined);
    const files = hooked.length > 0 ? await runFileHooks(hooked, listed, runner, key) : listed;
    const manifest = new Manifest(settings, runner.parts.inputs.around);
    const served = [...files].filter(([path]) => path.startsWith(WEB_ROOT));
    for (const [path, content] of served) {
      // The plain name stays too, for files that are asked for by name, such as robots.txt.
      const written =
        settings.values['fingerprint'] && !/\.html?$|\/\./.test(path) ? fingerprinted(path, content) : path;
      files.set(written, content);
      manifest.add({ path, written, folder: WEB_ROOT, content });
    }
    if (this.pipelines.length > 0)
      await this.runPipelines(files, manifest, runner, this.hasOnlyFaucetPipelines ? loadKey : key);
    const printed = manifest.print();
    if (printed) files.set(...printed);
    return { files, addresses: manifest.addresses };
  }

  /** Drops what `build` has kept on disk, for when it turns out to follow from more than its inputs. */
  forget(projectRoot: string): void {
    for (const name of ['asset-files', 'asset-pipelines'] as const)
      new KeyedCache(projectRoot, name, undefined).clear();
  }

  private async runPipelines(
    files: Map<string, Content>,
    manifest: Manifest,
    { parts }: Runner,
    key: string | undefined,
  ): Promise<void> {
    const setting = { parts, manifest, settings: this.settings, browsers: readBrowsers(parts.inputs) };
    const browsers = JSON.stringify(setting.browsers);
    const memory = new KeyedCache<{ browsers: string; records: Map<string, PipelineRecord> }>(
      parts.inputs.projectRoot,
      'asset-pipelines',
      key,
    );
    const kept = this.runs.size === 0 ? memory.read() : undefined;
    const records = new Map<string, PipelineRecord>();
    const owners = new Map([...files.keys()].map((path) => [path, 'the files of the roots']));
    for (const pipeline of this.pipelines) {
      const id = `${pipeline.key} ${browsers}`;
      const earlier = kept?.browsers === browsers ? kept.records.get(pipeline.key) : undefined;
      const run = (key === undefined ? undefined : this.runs.get(id)) ?? new PipelineRun(pipeline, setting, earlier);
      this.runs.set(id, run);
      const seen: RecordedInput[] = [];
      const record = await run
        .update(setting, seen)
        .finally(() => seen.forEach((recordedInput) => parts.inputs.add(recordedInput)));
      records.set(pipeline.key, record);
      for (const asset of [...record.assets.values()].sort((a, b) => compareText(a.path, b.path))) {
        const other = owners.get(asset.path);
        if (other !== undefined)
          throw new PluginFailure(
            'invalid-asset',
            pipeline.loc,
            `The pipeline '${pipeline.key}' and ${other} both write ${asset.path}. Move one, or change 'assets.roots'.`,
          );
        owners.set(asset.path, `the pipeline '${pipeline.key}'`);
        files.set(asset.written, asset.content);
        manifest.add(asset);
      }
    }
    if ([...records].some(([name, record]) => record !== kept?.records.get(name))) memory.write({ browsers, records });
  }
}
