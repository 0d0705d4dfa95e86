import fs from 'node:fs';
import { posix, resolve } from 'node:path';
import { compareText, library, relativePath } from '../../../base/index.ts';
import { inMemory, type Content } from '../../../output/index.ts';
import type { PluginFileSystem } from '../../foreign-api.ts';
import { toContent, toFile } from '../data.ts';

interface FolderEntry {
  name: string;
  kind: 'file' | 'directory';
}

interface Layers {
  projectRoot: string;
  /** Whether the project's folder lies below what has been written. */
  showsProject: boolean;
  /** Turns a path as the plugin writes it into one from the project. */
  translate(path: string): string;
  written: ReadonlyMap<string, Content>;
  write(path: string, content: Content | undefined): void;
}

/** Dash's FileSystem. Nothing that it writes goes to disk by itself, and what it reads is observed like any read. */
export class FileSystem implements PluginFileSystem {
  private readonly layers: Layers;

  constructor(layers: Layers) {
    this.layers = layers;
  }

  async readFile(path: string): Promise<File> {
    const { written, showsProject, projectRoot } = this.layers;
    const content = written.get(this.normal(path));
    if (content !== undefined) return toFile(inMemory(content), path);
    if (showsProject) return toFile(fs.readFileSync(resolve(projectRoot, this.normal(path))), path);
    throw Object.assign(new Error(`${path} has not been written.`), { code: 'ENOENT' });
  }

  async writeFile(path: string, data: unknown): Promise<void> {
    const content = await toContent(data);
    if (content === undefined)
      throw new TypeError(`writeFile needs text or bytes for ${path}. For data, use writeJson.`);
    this.layers.write(this.normal(path), content);
  }

  async readJson(path: string): Promise<unknown> {
    return library('json5').parse(await (await this.readFile(path)).text());
  }

  writeJson(path: string, data: unknown, beautify = true): Promise<void> {
    return this.writeFile(path, JSON.stringify(data, undefined, beautify ? '\t' : undefined));
  }

  async copyFile(from: string, to: string, target: FileSystem = this): Promise<void> {
    await target.writeFile(to, await this.readFile(from));
  }

  async readdir(path: string): Promise<FolderEntry[]> {
    const { written, showsProject, projectRoot } = this.layers;
    const prefix = this.normal(path) === '' ? '' : `${this.normal(path)}/`;
    const folder = resolve(projectRoot, prefix);
    const onDisk = showsProject && fs.existsSync(folder) ? fs.readdirSync(folder, { withFileTypes: true }) : [];
    const isFolder = new Map(onDisk.map((entry) => [entry.name, entry.isDirectory()]));
    for (const file of [...written.keys()].filter((candidate) => candidate.startsWith(prefix))) {
      const [name = '', ...rest] = file.slice(prefix.length).split('/');
      isFolder.set(name, rest.length > 0);
    }
    return [...isFolder]
      .sort(([a], [b]) => compareText(a, b))
      .map(([name, holds]) => ({ name, kind: holds ? 'directory' : 'file' }));
  }

  async allFiles(path: string): Promise<string[]> {
    const files = [];
    for (const { name, kind } of await this.readdir(path))
      files.push(...(kind === 'file' ? [posix.join(path, name)] : await this.allFiles(posix.join(path, name))));
    return files;
  }

  async directoryHasAnyFile(path: string): Promise<boolean> {
    return (await this.readdir(path)).length > 0;
  }

  /** Only what this build has written can be removed. */
  async unlink(path: string): Promise<void> {
    const normal = this.normal(path);
    for (const file of Array.from(this.layers.written.keys()))
      if (file === normal || file.startsWith(`${normal}/`)) this.layers.write(file, undefined);
  }

  /** Folders come with the files in them. */
  async mkdir(): Promise<void> {}

  async lastModified(path: string): Promise<number> {
    return (await this.readFile(path)).lastModified;
  }

  private normal(written: string): string {
    const { projectRoot } = this.layers;
    const path = this.layers.translate(written);
    // A path that is built from an empty root starts with a slash.
    return relativePath(projectRoot, resolve(projectRoot, path.startsWith(projectRoot) ? path : `./${path}`));
  }
}
