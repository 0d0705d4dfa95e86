import { basename, posix, resolve } from 'node:path';
import { startOf, type Loc } from '../../ast/index.ts';
import { isWithin, patternFrom } from '../../base/index.ts';
import { matchesVariable, type RecordedInput } from '../../cache/index.ts';
import { inputsOfPlugin, type DeclaredInputs } from './declared-inputs.ts';
import { isTemporary } from './own-files.ts';
import type { LoadedPlugin } from './plugins.ts';
import type { RunnerParts } from './runner.ts';

/** Why a build must not be cached. */
export interface Uncacheable {
  /** `Plugin 'x'`, or a configuration's file name. */
  subject: string;
  loc: Loc;
  /** Such as `starts a process`. Undefined for `cacheable: false`. */
  because?: string;
}

interface Configuration {
  /** From the project. */
  file: string;
  inputs: DeclaredInputs;
  cacheable: unknown;
}

const MAX_NAMED = 3;
const DEVICE = /^(\/dev\/|\\\\\.\\)/;

/**
 * Holds what plugin code has read and done against what the plugins and configurations declare. A reader is the name
 * of the code that was running: a plugin, the module that it was loaded from, a configuration or a pipeline.
 */
export class Readers {
  /** Until then a reader's declarations are not known. */
  private isLoaded = false;
  private readonly parts: RunnerParts;
  private readonly plugins: LoadedPlugin[];
  private readonly configurations: Configuration[] = [];
  private readonly declared = new Map<LoadedPlugin, DeclaredInputs>();
  private readonly warnedOf = new Set<string>();
  private trustsPipelines = false;

  constructor(parts: RunnerParts, plugins: LoadedPlugin[]) {
    this.parts = parts;
    this.plugins = plugins;
  }

  addConfiguration(configuration: Configuration): void {
    const { file, inputs } = configuration;
    this.configurations.push(configuration);
    for (const pattern of inputs.files)
      this.parts.inputs.note({ kind: 'glob', path: patternFrom(posix.dirname(file), pattern) });
    for (const name of inputs.env) this.parts.inputs.noteExplicitVariable(name, basename(file));
  }

  /** Call it once the plugins are loaded. */
  addPlugins(): void {
    const { inputs, reporter } = this.parts;
    for (const plugin of this.plugins) {
      const declared = inputsOfPlugin(plugin, reporter);
      this.declared.set(plugin, declared);
      for (const pattern of declared.files)
        inputs.note({ kind: 'glob', path: patternFrom('.', pattern) }, plugin.subject);
      for (const name of declared.env) inputs.noteExplicitVariable(name, plugin.subject);
    }
    this.isLoaded = true;
  }

  /** faucet's own pipelines start helpers to compress and convert, which read nothing but what they are given. */
  trustPipelines(): void {
    this.trustsPipelines = true;
  }

  /** Leaves out what stays out of a key, and calls each plugin by its own name. */
  keyed(recordedInputs: RecordedInput[]): RecordedInput[] {
    const { inputs, recording } = this.parts;
    return recordedInputs.flatMap((input) => {
      if (input.by === undefined) return input;
      // Code that wants a new temporary file first looks that the name is free.
      if (
        'path' in input &&
        input.seen === 'absent' &&
        recording.files.isScratch(resolve(inputs.projectRoot, input.path))
      )
        return [];
      const readers = input.by.filter((reader) => !this.passesThrough(reader, input));
      return readers.length > 0 ? { ...input, by: [...new Set(readers.map((reader) => this.nameOf(reader)))] } : [];
    });
  }

  get uncacheable(): Uncacheable | undefined {
    const plugin = this.plugins.find(({ object }) => object['cacheable'] === false);
    if (plugin) return { subject: plugin.subject, loc: plugin.origin.loc };
    const { file } = this.configurations.find(({ cacheable }) => cacheable === false) ?? {};
    if (file !== undefined) return { subject: basename(file), loc: startOf(file) };
    const blindSpots = this.isLoaded ? [...this.parts.recording.blindSpots] : [];
    const [reader, because] = blindSpots.find(([name]) => !this.isVouchedFor(name)) ?? [];
    return reader === undefined ? undefined : { subject: this.nameOf(reader), loc: this.placeOf(reader), because };
  }

  /** Reports each thing once. */
  warn(): void {
    if (!this.isLoaded) return;
    this.warnOfBlindSpot();
    this.warnOfWrites();
  }

  private warnOfBlindSpot(): void {
    const { subject = '', loc, because } = this.uncacheable ?? {};
    if (!loc || because === undefined || this.warnedOf.has('')) return;
    this.warnedOf.add('');
    const holder = subject.startsWith('Plugin ') ? 'the plugin' : 'the configuration';
    this.parts.reporter.report(
      'plugin-not-cached',
      loc,
      `${subject} ${because}, and the cache cannot see what it learns by that, so this project is built every time. To have it cached, give ${holder} cacheable: true, and list what the result depends on in its inputs: { files, env }. cacheable: false ends this warning too.`,
    );
  }

  private warnOfWrites(): void {
    const { inputs, recording, reporter } = this.parts;
    const { around } = inputs;
    const byWriter = new Map<string, string[]>();
    for (const [path, writer] of recording.files.writers) {
      if (this.warnedOf.has(path) || recording.files.hasLeftNoTrace(path)) continue;
      this.warnedOf.add(path);
      if (isWithin(around.outDir, path) || isTemporary(path, around) || DEVICE.test(path)) continue;
      if (!byWriter.has(writer)) byWriter.set(writer, []);
      byWriter.get(writer)?.push(inputs.pathOf(path));
    }
    for (const [writer, paths] of byWriter) {
      const more = paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : '';
      reporter.report(
        'plugin-wrote-outside',
        this.placeOf(writer),
        `${this.nameOf(writer)} changed ${paths.slice(0, MAX_NAMED).join(', ')}${more}, outside the output folder. A build that comes from the cache does not repeat that. Use ctx.writeArtifact(), or the system's temporary folder.`,
      );
    }
  }

  /** A module that a configuration imports runs under the configuration's name, and may be that of any plugin in it. */
  private pluginsBehind(reader: string): LoadedPlugin[] {
    const named = this.plugins.filter(({ subject }) => subject === reader);
    if (named.length > 0) return named;
    return this.plugins.filter(({ origin, object }) => {
      if (reader.startsWith('Pipeline ')) return object['pipelines'] !== undefined;
      if (origin.source !== 'inline') return reader === `Plugin '${origin.source}'`;
      return reader === basename(origin.loc.file) || reader === 'An inline plugin';
    });
  }

  private nameOf(reader: string): string {
    const [plugin, other] = reader.startsWith('Plugin ') ? this.pluginsBehind(reader) : [];
    return plugin && !other ? plugin.subject : reader;
  }

  private placeOf(reader: string): Loc {
    const { file } = this.configurations.findLast((one) => basename(one.file) === reader) ?? {};
    if (file !== undefined) return startOf(file);
    return this.pluginsBehind(reader)[0]?.origin.loc ?? this.parts.reporter.projectLoc;
  }

  private passesThrough(reader: string, input: RecordedInput): boolean {
    if (input.kind !== 'environment' && (input.kind !== 'env' || input.isExplicit)) return false;
    if (!this.isLoaded) return true;
    const patterns = [
      ...this.configurations.flatMap(({ inputs }) => inputs.passThroughEnv),
      ...this.pluginsBehind(reader).flatMap((plugin) => this.declared.get(plugin)?.passThroughEnv ?? []),
    ];
    return patterns.some((pattern) =>
      input.kind === 'env' ? matchesVariable(pattern, input.name) : pattern.endsWith('*'),
    );
  }

  /** A configuration vouches for all that it lists, since the user cannot edit an installed plugin. */
  private isVouchedFor(reader: string): boolean {
    if (this.trustsPipelines && reader.startsWith('Pipeline ')) return true;
    const plugins = this.pluginsBehind(reader);
    const vouching = this.configurations.filter(({ cacheable }) => cacheable === true).map(({ file }) => file);
    const isVouched = ({ object, origin }: LoadedPlugin): boolean =>
      object['cacheable'] === true || vouching.includes(origin.loc.file);
    if (plugins.length > 0 && plugins.every(isVouched)) return true;
    return reader.startsWith('Pipeline ') ? vouching.length > 0 : vouching.some((file) => basename(file) === reader);
  }
}
