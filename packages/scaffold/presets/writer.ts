import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { attempt, describeCause, sortedEntries } from '../../compiler/base/index.ts';
import { ScaffoldError } from '../names.ts';
import type { Preset } from './catalog.ts';
import type { Draft } from './draft.ts';
import { shown, suggestion } from './errors.ts';
import { expandJson } from './json.ts';
import type { FileOptions } from './manifest.ts';
import type { Models } from './models.ts';
import { textOf } from './text.ts';

/** What a manifest's entries and a script's calls both come down to. */
export class Writer {
  readonly preset: Preset;
  readonly models: Models;
  private readonly draft: Draft;

  constructor(preset: Preset, models: Models, draft: Draft) {
    this.preset = preset;
    this.models = models;
    this.draft = draft;
  }

  /** A file of the preset. */
  load(file: string): Buffer<ArrayBuffer> {
    const { folder } = this.preset;
    try {
      return readFileSync(resolve(folder, file));
    } catch (error) {
      const names = attempt(() => sortedEntries(folder).map(({ name }) => name)) ?? [];
      const fix = suggestion(file.replace(/^\.\//, ''), names) ?? `Give a path from ${shown(folder)}.`;
      throw new ScaffoldError(`'${file}' cannot be read: ${describeCause(error)}. ${fix}`);
    }
  }

  loadText(file: string): string {
    return textOf(this.load(file), file);
  }

  create(path: string, content: string | Uint8Array, options: FileOptions): void {
    this.draft.create(this.baseOf(options), path, Buffer.from(content), options.openFile);
  }

  append(path: string, added: string, options: FileOptions): void {
    const edit = (text: string): string =>
      text === '' ? added : text + (text.includes('\r\n') ? '\r\n' : '\n') + added;
    this.draft.expand(this.baseOf(options), path, edit, options.openFile);
  }

  merge(path: string, data: unknown, options: FileOptions): void {
    this.draft.expand(this.baseOf(options), path, (text, file) => expandJson(text, file, data), options.openFile);
  }

  private baseOf({ packPath = '' }: FileOptions): string {
    return this.preset.packPaths.get(packPath) ?? '.';
  }
}
