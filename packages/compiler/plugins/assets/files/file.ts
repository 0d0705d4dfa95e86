import { isUtf8 } from 'node:buffer';
import { openAsBlob, readFileSync, statSync } from 'node:fs';
import { digest, unobserved } from '../../../base/index.ts';
import { isCopy, type Content } from '../../../output/index.ts';
import type { LoadedPlugin } from '../../driver/plugins.ts';
import { toContent, toFile } from '../data.ts';
import type { FileHooks } from './hooks.ts';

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

function strings(results: unknown[]): string[] {
  return [...new Set(results.flat().filter((item) => typeof item === 'string'))];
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
  private readonly hooks: FileHooks;
  private readonly isVirtual: boolean;
  private readonly ignoring = new Set<LoadedPlugin>();
  private text: string | undefined;

  constructor(hooks: FileHooks, path: string, source: Content | undefined, isVirtual: boolean) {
    this.hooks = hooks;
    this.path = path;
    this.source = source;
    this.isVirtual = isVirtual;
  }

  async load(): Promise<void> {
    const { hooks, path, ignoring } = this;
    this.stage = 'loaded';
    for (const listener of hooks.of('ignore')) if (await hooks.call(listener, path)) ignoring.add(listener.plugin);
    let outPath: string | undefined = path;
    for (const listener of hooks.of('transformPath')) {
      const result: unknown = outPath === undefined ? undefined : await hooks.call(listener, outPath);
      if (result === null || typeof result === 'string') outPath = result ?? undefined;
    }
    const handle = this.isVirtual ? undefined : { getFile: () => this.getFile() };
    const isPlain = hooks.of('read').length === 0;
    this.data = isPlain
      ? this.readText()
      : await hooks.first(hooks.of('read', ignoring), (data) => (data ?? null) !== null, path, handle);
    if (this.data !== undefined) this.data = await hooks.chain(hooks.of('load', ignoring), path, this.data);
    const aliases =
      this.data === undefined ? [] : strings(await hooks.all(hooks.of('registerAliases', ignoring), path, this.data));
    this.facts = { ...this.facts, outPath, aliases };
  }

  async askRequirements(): Promise<void> {
    const { hooks } = this;
    this.facts.requirements = strings(await hooks.all(hooks.of('require', this.ignoring), this.path, this.data));
  }

  async transform(dependencies: Record<string, unknown>): Promise<void> {
    const { hooks } = this;
    this.stage = 'transformed';
    if (this.data !== undefined)
      this.data = await hooks.chain(hooks.of('transform', this.ignoring), this.path, this.data, dependencies);
  }

  async finalize(): Promise<void> {
    const { hooks, data, facts } = this;
    const given =
      data === undefined
        ? undefined
        : await hooks.first(
            hooks.of('finalizeBuild', this.ignoring),
            (result) => result !== undefined,
            this.path,
            data,
          );
    const final = given === undefined ? data : given;
    const content = await toContent(final);
    facts.wasData = content === undefined && final !== undefined && final !== null;
    if (final === undefined || final === this.text) facts.output = this.source === undefined ? 'none' : 'copy';
    else facts.output = final === null ? 'none' : { content: content ?? JSON.stringify(final) ?? '' };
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
