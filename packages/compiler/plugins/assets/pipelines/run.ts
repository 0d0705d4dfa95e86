import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type { Loc } from '../../../ast/index.ts';
import { describeCause, isRecord, unobserved } from '../../../base/index.ts';
import { Inputs, inputKey, type RecordedInput } from '../../../cache/index.ts';
import { packageNameOf } from '../../../loader/index.ts';
import { findPackage } from '../../../project/index.ts';
import { PluginFailure, Runner, type RunnerParts } from '../../driver/runner.ts';
import { fingerprinted, type Asset, type Manifest } from '../manifest.ts';
import type { AssetSettings } from '../settings.ts';
import type { Pipeline } from './definitions.ts';

/** What a pipeline made, and all that it went by. */
export interface PipelineRecord {
  assets: Map<string, Asset>;
  recordedInputs: RecordedInput[];
  /** What it asked the manifest for. */
  asked: Map<string, string | undefined>;
}

interface Setting {
  parts: RunnerParts;
  settings: AssetSettings;
  manifest: Manifest;
  browsers: Record<string, string[]>;
}

/** Sass, PostCSS and Rollup each say in their own way where an error is. */
function placeOfError(error: unknown, inputs: Inputs): Loc | undefined {
  const { span, loc, file, line, column } = isRecord(error) ? error : {};
  if (isRecord(loc)) return placeOfError({ ...loc, column: Number(loc['column'] ?? 0) + 1 }, inputs);
  const start = isRecord(span) && isRecord(span['start']) ? span['start'] : undefined;
  if (start && isRecord(span) && span['url'] instanceof URL && span['url'].protocol === 'file:')
    return {
      file: inputs.pathOf(fileURLToPath(span['url'])),
      line: Number(start['line']) + 1,
      column: Number(start['column']) + 1,
      length: String(span['text']).length,
    };
  return typeof file === 'string' && typeof line === 'number'
    ? { file: inputs.pathOf(resolve(file)), line, column: Number(column ?? 1) }
    : undefined;
}

/** One pipeline, which may live through several builds. */
export class PipelineRun {
  record: PipelineRecord | undefined;
  private readonly pipeline: Pipeline;
  private setting: Setting;
  private runner: ((changed?: string[]) => unknown) | undefined;
  private draft: PipelineRecord = { assets: new Map(), recordedInputs: [], asked: new Map() };
  private failure: unknown;

  constructor(pipeline: Pipeline, setting: Setting, record: PipelineRecord | undefined) {
    this.pipeline = pipeline;
    this.setting = setting;
    this.record = record;
  }

  /** `seen` gets what it has read, also if it fails. */
  async update(setting: Setting, seen: RecordedInput[]): Promise<PipelineRecord> {
    const { record } = this;
    const inputs = new Inputs(setting.parts.inputs.around);
    this.setting = setting;
    const changed =
      record?.recordedInputs.filter((recordedInput) => inputs.probe(recordedInput) !== recordedInput.seen) ?? [];
    const isAnswered = record && [...record.asked].every(([name, address]) => setting.manifest.get(name) === address);
    if (record && isAnswered && changed.length === 0) {
      for (const recordedInput of record.recordedInputs) seen.push(recordedInput);
      return record;
    }
    // A runner is told of edits only. It cannot take back an output, so after any other change it starts again.
    const edited = changed.flatMap((one) =>
      one.kind === 'file' && one.seen !== 'absent' && inputs.note(one) !== 'absent'
        ? resolve(inputs.projectRoot, one.path)
        : [],
    );
    const goesOn = this.runner && isAnswered && edited.length === changed.length;
    this.draft = {
      assets: new Map(goesOn ? record.assets : []),
      asked: new Map(goesOn ? record.asked : []),
      recordedInputs: [],
    };
    [this.record, this.failure] = [undefined, undefined];
    try {
      await this.run(new Runner({ ...setting.parts, inputs }), goesOn ? edited : undefined);
    } finally {
      const byKey = new Map(
        [...(goesOn ? record.recordedInputs : []), ...inputs.all].map((one) => [inputKey(one), one]),
      );
      this.draft.recordedInputs = [...byKey.values()];
      for (const recordedInput of this.draft.recordedInputs) seen.push(recordedInput);
    }
    return (this.record = this.draft);
  }

  private async run(runner: Runner, changed: string[] | undefined): Promise<void> {
    const { key, loc } = this.pipeline;
    const { settings, browsers } = this.setting;
    const activity = { subject: `Pipeline '${key}'`, hook: 'its run', loc, isTool: true };
    await runner.run(activity, async () => {
      if (!changed) {
        const plugin = await this.pipeline.load();
        if (typeof plugin !== 'function') throw new TypeError("Its 'plugin' is not a function.");
        const options = {
          browsers,
          sourcemaps: settings.values['sourcemaps'] === true,
          compact: settings.values['compact'] === true,
        };
        this.runner = (await Reflect.apply(plugin, undefined, [
          settings.values[key],
          this.assetManager(),
          options,
        ])) as typeof this.runner;
      }
      if (typeof this.runner !== 'function')
        throw new TypeError("Its 'plugin' has to return the function that runs it.");
      await this.runner(changed);
      // A pipeline need not wait for its own writes.
      await new Promise(setImmediate);
    });
    const { failure } = this;
    if (failure === undefined) return;
    if (failure instanceof PluginFailure) throw failure;
    const cause =
      isRecord(failure) && typeof failure['sassMessage'] === 'string' ? failure['sassMessage'] : describeCause(failure);
    throw new PluginFailure(
      'invalid-asset',
      placeOfError(failure, runner.parts.inputs) ?? loc,
      `${activity.subject} failed: ${stripVTControlCharacters(cause)}`,
    );
  }

  private assetManager(): object {
    const { referenceDir } = this.setting.manifest;
    const { workspaceRoot } = this.setting.parts.inputs;
    const modules = [referenceDir, workspaceRoot].map((folder) => join(folder, 'node_modules'));
    return {
      referenceDir,
      packagesDir: unobserved(() => modules.find(existsSync)) ?? modules[0],
      resolvePath(path: string, { enforceRelative = false } = {}): string {
        if (/^\.\.?([/\\]|$)/.test(path) || isAbsolute(path)) return resolve(referenceDir, path);
        const name = packageNameOf(path);
        const folder = enforceRelative ? undefined : unobserved(() => findPackage(name, referenceDir));
        if (folder === undefined)
          throw new Error(`'${path}' is not an installed package. For a file, write './${path}'.`);
        return join(folder, path.slice(name.length));
      },
      manifest: {
        get: (name: string): string | undefined => {
          const address = this.setting.manifest.get(name);
          this.draft.asked.set(name, address);
          return address ?? this.setting.manifest.with([...this.draft.assets.values()]).get(name);
        },
      },
      writeFile: async (target: string, content: unknown, options: Record<string, unknown> = {}): Promise<void> => {
        try {
          if (options['error']) throw options['error'];
          this.write(target, content, options);
        } catch (error) {
          this.failure ??= error;
        }
      },
    };
  }

  private write(target: string, content: unknown, options: Record<string, unknown>): void {
    const { manifest, settings } = this.setting;
    if (typeof content !== 'string' && !(content instanceof Uint8Array))
      throw new TypeError(`writeFile needs text or bytes for ${target}.`);
    const path = manifest.targetOf(resolve(manifest.referenceDir, target), this.pipeline.key);
    const given = options['targetDir'] ?? options['target'];
    const folder = manifest.outputPath(typeof given === 'string' ? given : dirname(target)) ?? posix.dirname(path);
    const written = (options['fingerprint'] ?? settings.values['fingerprint']) ? fingerprinted(path, content) : path;
    this.draft.assets.set(path, { path, written, folder, content });
  }
}
