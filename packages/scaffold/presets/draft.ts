import { accessSync, constants, lstatSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { attempt, describeCause, isWithin, realPath, statOf } from '../../compiler/base/index.ts';
import { ancestors, realPathAhead } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../names.ts';
import { shown } from './errors.ts';

export interface Change {
  /** Absolute, with no link in it. */
  path: string;
  content: Buffer;
  /** Undefined for a new file. */
  before: Buffer | undefined;
  kind: 'create' | 'overwrite' | 'expand';
  /** Whether the preset points the user to it. */
  opens: boolean;
}

/** Gives undefined for a file that is not there. */
export type ReadFile = (path: string) => Buffer | undefined;

/** The project as a preset would leave it. Nothing here writes to the disk. */
export class Draft {
  private readonly root: string;
  private readonly read: ReadFile;
  private readonly files = new Map<string, Change>();

  constructor(root: string, read: ReadFile) {
    this.root = realPath(root);
    this.read = read;
  }

  get changes(): Change[] {
    return [...this.files.values()];
  }

  create(base: string, destination: string, content: Buffer, opens = false): void {
    const change = this.changeOf(base, destination);
    const kind = change.before ? 'overwrite' : 'create';
    this.files.set(change.path, { ...change, content, kind, opens: opens || change.opens });
  }

  expand(base: string, destination: string, edit: (text: string, file: string) => string, opens = false): void {
    const change = this.changeOf(base, destination);
    const [text, file] = [change.content.toString(), shown(change.path)];
    if (!Buffer.from(text).equals(change.content))
      throw new ScaffoldError(`${file} is not UTF-8, so it cannot be expanded. Convert it first.`);
    this.files.set(change.path, { ...change, content: Buffer.from(edit(text, file)), opens: opens || change.opens });
  }

  private changeOf(base: string, destination: string): Change {
    const path = this.locate(base, destination);
    const known = this.files.get(path);
    if (known) return known;
    try {
      accessSync(ancestors(path).find((part) => statOf(part)) ?? path, constants.W_OK);
      const before = this.read(path);
      return { path, before, content: before ?? Buffer.alloc(0), kind: before ? 'expand' : 'create', opens: false };
    } catch (error) {
      throw new ScaffoldError(`${shown(path)} cannot be written: ${describeCause(error)}.`);
    }
  }

  private locate(base: string, destination: string): string {
    const refusal = (problem: string): Error =>
      new ScaffoldError(`${JSON.stringify(destination)} ${problem}. Give the path of a file in the project.`);
    if (/\p{Cc}/u.test(destination)) throw refusal('holds a control character');
    if (isAbsolute(destination)) throw refusal('is an absolute path');
    const written = resolve(this.root, base, destination);
    const path = realPathAhead(written);
    if (!isWithin(this.root, path))
      throw refusal(`leads outside the project${path === written ? '' : ' through a link'}, to ${path}`);
    const parts = ancestors(path);
    // Every link that works has been followed. A write through a broken one could land anywhere.
    if (parts.some((part) => attempt(() => lstatSync(part))?.isSymbolicLink()))
      throw refusal('is behind a broken link');
    const holdsFiles = [...this.files.keys()].some((other) => other !== path && isWithin(path, other));
    if (holdsFiles || /(^|\/)\.{0,2}$/.test(destination) || statOf(path)?.isFile() === false)
      throw refusal('is a folder');
    const blocker = parts.slice(1).find((part) => this.files.has(part) || statOf(part)?.isDirectory() === false);
    if (blocker) throw refusal(`is below the file ${shown(blocker)}`);
    if (parts.some((part) => /[^/\\]{256}/.test(Buffer.from(part).toString('latin1'))))
      throw refusal('has too long a name');
    return path;
  }
}
