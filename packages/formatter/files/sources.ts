import { join } from 'node:path';
import { DEFAULT_OUTPUT, realPath } from '../../compiler/base/index.ts';
import { listSources } from '../../compiler/project/index.ts';

/** Collects absolute paths. A file that is reached twice, through a link or two arguments, counts once. */
export class Sources {
  readonly files: string[] = [];
  readonly unreadable: { path: string; error: unknown }[] = [];
  private readonly seen = new Set<string>();

  addFile(path: string): void {
    if (this.isNew(path)) this.files.push(path);
  }

  /** Adds what a build of the folder reads as its own, and gives the folders of the projects inside it. */
  addProject(folder: string): string[] {
    if (!this.isNew(folder)) return [];
    const { files, unreadable, nested } = listSources(folder, join(folder, DEFAULT_OUTPUT));
    for (const path of files) this.addFile(join(folder, path));
    for (const { path, error } of unreadable) this.unreadable.push({ path: join(folder, path), error });
    return nested.map((path) => join(folder, path));
  }

  addFolder(folder: string): void {
    for (const project of this.addProject(folder)) this.addFolder(project);
  }

  private isNew(path: string): boolean {
    const { size } = this.seen;
    return this.seen.add(realPath(path)).size > size;
  }
}
