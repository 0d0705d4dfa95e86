import { join } from 'node:path';
import { attempt } from '../../base/index.ts';
import type { RecordedInput } from '../../cache/index.ts';
import { fingerprintOf } from '../../engine/index.ts';
import { hashOf, isCopy, type Content } from '../../output/index.ts';
import { KeyedCache } from '../assets/keyed-cache.ts';
import type { AssetRequest, BuiltAssets } from '../assets/stage.ts';
import type { PluginSession } from '../session.ts';
import type { Replayable } from './effects.ts';
import type { HooksUnit } from './hooks-unit.ts';
import type { LoadUnit } from './load-unit.ts';
import type { PluginBuild } from './request.ts';

/** The files themselves are too large for the graph, and are kept beside it under this id. */
interface AssetsRecord {
  id: string;
  recordedInputs: RecordedInput[];
  effects: Replayable;
}

/** Of the files in the roots, as they are on the disk now. It adds nothing to the build's inputs. */
export function fingerprintAssets({ inputs }: PluginBuild, roots: string[]): string {
  const { disk, projectRoot, around } = inputs;
  const describe = (root: string): unknown =>
    disk
      .assets(join(projectRoot, root), around.outDir)
      ?.map((file) => [file, attempt(() => disk.scan(join(projectRoot, root, file)).hash)]);
  return fingerprintOf(roots.map(describe));
}

/** File hooks and pipelines. If nothing that they read has changed, their files are taken without loading a plugin. */
export class AssetsUnit {
  hasRun = false;
  private readonly build: PluginBuild;
  private readonly load: LoadUnit;
  private readonly hooks: HooksUnit;

  constructor(build: PluginBuild, load: LoadUnit, hooks: HooksUnit) {
    this.build = build;
    this.load = load;
    this.hooks = hooks;
  }

  /** `precedesHooks` says that more hooks run after the assets. */
  async run(listed: Map<string, Content>, precedesHooks: boolean): Promise<BuiltAssets> {
    const { build, load, hooks } = this;
    const { inputs, graph, store, request } = build;
    const { loaded, key: loadKey } = load.record;
    const { runsPluginCode = false, followsHooks = false } = loaded.assets ?? {};
    const isCached = store !== undefined && load.effects.uncacheable === undefined;
    // State can pass from an earlier hook to a file hook, and from a file hook to a later one. That needs to see every file.
    const takesState = runsPluginCode && followsHooks;
    // What a file hook adds through a kept `ctx` is recorded with the later hooks. That shows only once it has happened.
    const contributed = graph.stage<boolean>('contributions of file hooks');
    const loadItem = { key: load.record.id };
    let givesState = runsPluginCode && (precedesHooks || contributed.earlier(loadItem) !== undefined);
    const key = takesState ? fingerprintOf([loadKey, hooks.stateKey]) : loadKey;
    const assetRequest: AssetRequest = {
      listed,
      key: isCached && !givesState ? key : undefined,
      loadKey: isCached ? loadKey : undefined,
    };
    const stage = graph.stage<AssetsRecord>('build assets');
    const item = {
      key: fingerprintOf([load.record.id, key, Array.from(listed, ([path, content]) => [path, hashOf(content)])]),
    };
    const process = async (session: PluginSession): Promise<BuiltAssets> => {
      const { value, effects } = await load.effects.record(() => session.call('buildAssets', assetRequest));
      const built = value ?? { files: listed, addresses: new Map<string, string>() };
      const recordedInputs = load.effects.latest?.recordedAssetInputs ?? [];
      const id = fingerprintOf([item.key, recordedInputs]);
      this.hasRun = true;
      if (!givesState && load.effects.latest?.assetsHaveContributed) {
        givesState = true;
        contributed.replace(loadItem, () => true);
        await hooks.running({ general: 'a file hook has added to the build' });
      }
      if (givesState) hooks.dependOn('assets', recordedInputs);
      if (load.effects.latest?.sideEffect) stage.clear();
      else stage.replace(item, () => ({ id, recordedInputs, effects }));
      if (request.keptPlugins) request.keptPlugins.assets = { id, built };
      else if (isCached && request.goal === 'write') new KeyedCache(inputs.projectRoot, 'assets', id).write(built);
      return built;
    };

    const earlier = load.record.mustRun || (givesState && hooks.causes) ? undefined : stage.earlier(item)?.value;
    const kept =
      earlier?.recordedInputs.every((recordedInput) => inputs.holds(recordedInput)) &&
      this.keptFiles(earlier.id, listed);
    if (earlier && kept) {
      for (const recordedInput of earlier.recordedInputs) inputs.add(recordedInput);
      // What a file hook prints is about the file that it processes, and none is processed.
      load.effects.apply(earlier.effects);
      if (givesState) hooks.skip('assets', (session) => process(session).then(() => null));
      return kept;
    }
    if (takesState || givesState)
      return process(
        await hooks.running({ general: 'the assets changed, and their hooks may share state with these' }),
      );
    // Under `locus dev` a pipeline lives on, and is told only which files have changed.
    return process(await (inputs.around.mode === 'dev' && isCached ? load.any() : load.fresh()));
  }

  private keptFiles(id: string, listed: ReadonlyMap<string, Content>): BuiltAssets | undefined {
    const { inputs, request } = this.build;
    const { assets } = request.keptPlugins ?? {};
    const built =
      assets?.id === id
        ? (assets.built as BuiltAssets)
        : new KeyedCache<BuiltAssets>(inputs.projectRoot, 'assets', id).read();
    if (!built) return undefined;
    // A file that is copied as it is may have been saved again since, with the same content and a new stamp.
    const scanned = new Map([...listed.values()].filter(isCopy).map((copy) => [copy.from, copy]));
    const files = new Map(built.files);
    for (const [path, content] of files) {
      if (!isCopy(content)) continue;
      const copy = scanned.get(content.from) ?? attempt(() => inputs.disk.scan(content.from));
      if (copy?.hash !== content.hash) return undefined;
      files.set(path, copy);
    }
    return { files, addresses: built.addresses };
  }
}
