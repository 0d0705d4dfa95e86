import { isUtf8 } from 'node:buffer';
import { openAsBlob, readFileSync, statSync } from 'node:fs';
import { digest, unobserved } from '../../../base/index.ts';
import { isCopy, type Content } from '../../../output/index.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import { PluginFailure } from '../../driver/runner.ts';
import { toContent, toFile } from '../data.ts';
import type { FileHooks, FileListener } from './hooks.ts';
import { parseJson, tookTextForData } from './json.ts';

/** A larger file is not read unless a plugin asks for it. */
const MAX_TEXT_BYTES = 32 * 1024 ** 2;

/** All that a later build needs to know about a file that it does not process again. */
export interface FileFacts {
  outPath: string | undefined;
  aliases: string[];
  requirements: string[];
  /** `copy` stands for the file as it is. */
  output: { content: string | Uint8Array } | 'copy' | 'none';
  /** Set if its data was not text or bytes. */
  wasData?: boolean;
}

/** What the hooks up to `read` say about a file. */
interface Opening {
  ignoring: Set<LoadedPlugin>;
  outPath: string | undefined;
  data?: unknown;
  /** From a `read` hook that tried to open a file which is not on the disk. It counts if no other hook gives data. */
  failure?: PluginFailure;
}

function strings(results: unknown[]): string[] {
  return [...new Set(results.flat().filter((item) => typeof item === 'string'))];
}

function failedWith(error: unknown, pattern: RegExp): error is PluginFailure {
  return error instanceof PluginFailure && pattern.test(error.message);
}

/** The data of required files, by their aliases and by their paths as one plugin names them. */
function dataByName(required: AssetFile[], { paths }: FileListener): Record<string, unknown> {
  const byName = Object.fromEntries(
    required.flatMap(({ path, facts, data }) => [paths.toPlugin(path), ...facts.aliases].map((name) => [name, data])),
  );
  // A path that is built from `projectRoot` finds its file too, but does not list it twice.
  for (const { path, data } of paths.usesRoot ? required : []) {
    const name = `${paths.root}/${path}`;
    if (!(name in byName)) Object.defineProperty(byName, name, { value: data });
  }
  return byName;
}

/** One file on its way through the hooks. */
export class AssetFile {
  readonly path: string;
  /** Undefined if there is no such file. */
  readonly source: Content | undefined;
  facts: FileFacts = { outPath: undefined, aliases: [], requirements: [], output: 'none' };
  /** Undefined for a file that nobody reads, which is copied. */
  data: unknown;
  stage: 'listed' | 'loaded' | 'transformed' = 'listed';
  /** The plugins whose `require` has named something for this file. */
  readonly requirers: FileListener[] = [];
  private readonly hooks: FileHooks;
  private readonly isVirtual: boolean;
  private ignoring = new Set<LoadedPlugin>();
  /** The file's text, if the compiler has read it for the hooks. */
  private text: string | undefined;
  /** Set if the compiler has parsed the file for the hooks: the value as it would be printed unchanged. */
  private json: string | undefined;

  constructor(hooks: FileHooks, path: string, source: Content | undefined, isVirtual: boolean) {
    this.hooks = hooks;
    this.path = path;
    this.source = source;
    this.isVirtual = isVirtual;
  }

  async load(): Promise<void> {
    const { hooks, path } = this;
    this.stage = 'loaded';
    const { ignoring, outPath, data, failure } = await this.openUnderEitherPath();
    if (failure) throw failure;
    this.ignoring = ignoring;
    this.facts = { ...this.facts, outPath };
    this.data = data ?? this.readByDefault();
    this.data = (await this.askLoaders(data === undefined)) ?? this.data;
    this.facts.aliases =
      this.data === undefined ? [] : strings(await hooks.all(hooks.of('registerAliases', ignoring), path, this.data));
  }

  async askRequirements(): Promise<void> {
    const requirements: string[] = [];
    for (const listener of this.hooks.of('require', this.ignoring)) {
      const named = strings([await this.hooks.call(listener, this.path, this.data)]);
      if (named.length > 0) this.requirers.push(listener);
      for (const name of named) requirements.push(listener.paths.toProject(name));
    }
    this.facts.requirements = [...new Set([...this.facts.requirements, ...requirements])];
  }

  /** Each hook gets what the one before it gave. A null at the end undoes them all. */
  async transform(required: AssetFile[]): Promise<void> {
    this.stage = 'transformed';
    let { data } = this;
    for (const listener of data === undefined ? [] : this.hooks.of('transform', this.ignoring)) {
      const result = await this.callWithData(listener, data, dataByName(required, listener));
      if (result !== undefined) data = result;
    }
    this.data = data ?? this.data;
  }

  async finalize(): Promise<void> {
    const { data, facts } = this;
    let given: unknown;
    for (const listener of data === undefined ? [] : this.hooks.of('finalizeBuild', this.ignoring))
      if (given === undefined) given = await this.callWithData(listener, data);
    const final = given === undefined ? data : given;
    const asItIs = this.source === undefined ? 'none' : 'copy';
    if (final === undefined || final === this.text) facts.output = asItIs;
    else if (final === null) facts.output = 'none';
    else {
      const content = await toContent(final);
      const isJson = this.json !== undefined || this.hooks.wantsJson(facts.outPath ?? this.path, this.ignoring);
      const printed = content ?? JSON.stringify(final, undefined, isJson ? '\t' : undefined) ?? '';
      facts.wasData = content === undefined && !isJson;
      facts.output = content === undefined && printed === this.json ? asItIs : { content: printed };
    }
  }

  private get handle(): { getFile(): Promise<File | null> } | undefined {
    return this.isVirtual ? undefined : { getFile: () => this.getFile() };
  }

  /** A plugin that included `./a.txt` may look for that or for `a.txt`. The path that its `read` answers to is kept. */
  private async openUnderEitherPath(): Promise<Opening> {
    const { hooks, path } = this;
    const plain = await this.open();
    if (plain.data !== undefined || hooks.of('read').length === 0 || !hooks.useSpellings(path, true)) return plain;
    const asWritten = await this.open();
    if (asWritten.data !== undefined) return asWritten;
    hooks.useSpellings(path, false);
    return plain;
  }

  private async open(): Promise<Opening> {
    const { hooks, path, source } = this;
    const ignoring = new Set<LoadedPlugin>();
    for (const listener of hooks.of('ignore')) if (await hooks.call(listener, path)) ignoring.add(listener.plugin);
    const outPath = await hooks.outputPathOf(path);
    let failure: PluginFailure | undefined;
    for (const listener of hooks.of('read', ignoring)) {
      try {
        const data = (await hooks.call(listener, path, this.handle)) ?? undefined;
        if (data !== undefined) return { ignoring, outPath, data };
      } catch (error) {
        // A plugin that opens every file must not keep a later one from making a file that is not on the disk.
        if (source !== undefined || !failedWith(error, /\(reading '(getFile|text|arrayBuffer)'\)$/)) throw error;
        failure ??= error;
      }
    }
    return { ignoring, outPath, failure };
  }

  /** For a file that no `read` hook has given data for. */
  private readByDefault(): unknown {
    const { hooks, path } = this;
    const wantsJson = hooks.wantsJson(path, this.ignoring);
    const text = wantsJson || hooks.of('read').length === 0 ? this.readText() : undefined;
    if (text === undefined || !wantsJson) return text;
    const value = parseJson(text, path);
    // To the hooks, null would mean no output, and a string would be the file's text.
    if (value === null || typeof value === 'string') return undefined;
    this.json = JSON.stringify(value, undefined, '\t');
    return value;
  }

  private async askLoaders(isUnread: boolean): Promise<unknown> {
    const { hooks, path, source } = this;
    let { data } = this;
    let givesHandle = isUnread && source !== undefined;
    for (const listener of hooks.of('load', this.ignoring)) {
      let result: unknown;
      if (listener.takesHandle && givesHandle) result = await hooks.call(listener, path, this.handle);
      else if (data !== undefined)
        result = await this.callWithData(listener, data).catch((error: unknown) => {
          if (!failedWith(error, /\bgetFile is not a function/)) throw error;
          return source === undefined ? undefined : hooks.call(listener, path, this.handle);
        });
      if (result === undefined) continue;
      data = result;
      givesHandle = false;
    }
    return data;
  }

  /** A hook that mistakes the text of a JSON file for its value is called again, with the value. */
  private async callWithData(listener: FileListener, data: unknown, ...more: unknown[]): Promise<unknown> {
    const { hooks, path } = this;
    if (typeof data !== 'string' || !path.endsWith('.json')) return hooks.call(listener, path, data, ...more);
    const result = await hooks.call(listener, path, data, ...more).catch((error: unknown) => {
      if (listener.bridge || !failedWith(error, /: TypeError: /)) throw error;
      const advice = "It got the file's text. For parsed JSON, add bridge: true beside its 'files'.";
      throw new PluginFailure(error.finding.rule, error.finding.loc, `${error.message.replace(/\.$/, '')}. ${advice}`);
    });
    // On the way to another format, such as a script, quoting the text may well be meant.
    const staysJson = this.facts.outPath?.endsWith('.json') ?? true;
    const mistake = staysJson ? tookTextForData(data, result) : 'no';
    if (mistake === 'no') return result;
    try {
      const value = parseJson(data, path);
      const corrected = await hooks.call(listener, path, value, ...more);
      if (data === this.text) this.json = JSON.stringify(value, undefined, '\t');
      return corrected;
    } catch (error) {
      // The hook did want text, and its result only resembled a quotation.
      if (mistake === 'perhaps' && error instanceof PluginFailure) return result;
      throw error;
    }
  }

  private readText(): string | undefined {
    const isWanted = (['load', 'registerAliases', 'require', 'transform', 'finalizeBuild'] as const).some(
      (name) => this.hooks.of(name, this.ignoring).length > 0,
    );
    const bytes = isWanted && !this.isVirtual ? this.bytes() : undefined;
    this.text = bytes && isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : undefined;
    return this.text;
  }

  /** Undefined for a file that is absent or large. */
  private bytes(): Buffer | undefined {
    const { source } = this;
    if (source === undefined) return undefined;
    if (!isCopy(source)) return Buffer.from(source);
    if (statSync(source.from).size > MAX_TEXT_BYTES) return undefined;
    const bytes = readFileSync(source.from);
    if (digest(bytes) !== source.hash) throw new Error(`${this.path} changed while it was being built. Build again.`);
    return bytes;
  }

  /** The build has hashed the file already, so this is no further input. */
  private getFile(): Promise<File | null> {
    const { source, path } = this;
    return unobserved(async () => {
      if (source === undefined) return null;
      return toFile(this.bytes() ?? (isCopy(source) ? await openAsBlob(source.from) : source), path);
    });
  }
}
