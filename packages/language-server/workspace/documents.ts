import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { isWithin } from '../../compiler/base/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import { Source } from '../syntax/source.ts';
import { identify, isUri, spelledPath } from './paths.ts';

/** The editor's buffers and folders, and the way between its URIs and real paths. */
export class Documents {
  /** By URI, with the one that changed last at the end. Through links, a file can be open twice. */
  private readonly open = new Map<string, { path: string; document: TextDocument }>();
  private readonly folders = new Map<string, { real: string; spelled: string }>();
  private readonly sources = new Map<string, Source>();

  get openPaths(): string[] {
    return [...new Set([...this.open.values()].map(({ path }) => path))];
  }

  get folderPaths(): string[] {
    return [...this.folders.values()].map(({ real }) => real);
  }

  addFolder(uri: string): void {
    const spelled = spelledPath(uri);
    if (spelled !== undefined) this.folders.set(uri, { real: identify(uri), spelled });
  }

  removeFolder(uri: string): void {
    this.folders.delete(uri);
  }

  /** Gives the document's path. */
  update(document: TextDocument): string {
    const path = this.close(document.uri);
    this.open.set(document.uri, { path, document });
    return path;
  }

  close(uri: string): string {
    const path = this.pathOf(uri);
    this.open.delete(uri);
    return path;
  }

  pathOf(uri: string): string {
    return this.open.get(uri)?.path ?? identify(uri);
  }

  openAt(path: string): TextDocument[] {
    return [...this.open.values()].filter((entry) => entry.path === path).map(({ document }) => document);
  }

  /** As the editor would spell it, so that it does not open a file twice. */
  uriOf(path: string): string {
    const open = this.openAt(path).at(-1);
    if (open || isUri(path)) return open?.uri ?? path;
    const folder = [...this.folders.values()].find(({ real }) => isWithin(real, path));
    return pathToFileURL(folder ? join(folder.spelled, relative(folder.real, path)) : path).href;
  }

  buffer(path: string): string | undefined {
    return this.openAt(path).at(-1)?.getText();
  }

  /** The buffer, or else the file. `saved` is the file's text, for a caller that has read it. */
  source(path: string, saved?: string): Source | undefined {
    const text = this.buffer(path) ?? saved ?? (isUri(path) ? undefined : peekText(path));
    if (text === undefined) this.sources.delete(path);
    else if (this.sources.get(path)?.written !== text) this.sources.set(path, new Source(path, text));
    return this.sources.get(path);
  }
}
