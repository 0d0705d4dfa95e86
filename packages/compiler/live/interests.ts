import { basename, dirname, join, resolve } from 'node:path';
import {
  PRESET_MANIFEST,
  PROJECT_FILE,
  attempt,
  isWithin,
  library,
  realPath,
  sortedEntries,
  statOf,
} from '../base/index.ts';
import type { RecordedInput } from '../cache/index.ts';
import { CONFIG_PLACES, isSkippedName, listSources } from '../project/index.ts';

/** Which entries of one folder matter. */
interface Interest {
  names: Set<string>;
  /** Sources, and folders that could hold some. */
  sources: boolean;
  all: boolean;
}

/** What has to be watched, by folder. A file is watched through its folder, because editors save by replacing it. */
export class Interests {
  readonly byFolder = new Map<string, Interest>();
  private readonly outDir: string;

  constructor(outDir: string) {
    this.outDir = outDir;
  }

  /** It need not exist yet, nor its folder. */
  addPath(path: string): void {
    const folder = dirname(path);
    if (folder === path || isWithin(this.outDir, path) || /[/\\]node_modules[/\\]/.test(realPath(path))) return;
    if (statOf(folder)) this.in(folder).names.add(basename(path));
    else this.addPath(folder);
    if (realPath(path) !== path) this.addPath(realPath(path));
  }

  addFolder(folder: string, deep: boolean): void {
    this.addPath(folder);
    const entries = isWithin(this.outDir, folder) ? undefined : attempt(() => sortedEntries(folder));
    if (entries) this.in(folder).all = true;
    for (const entry of deep ? (entries ?? []) : [])
      if (entry.isDirectory() && !isSkippedName(entry.name)) this.addFolder(join(folder, entry.name), deep);
  }

  /** The build's own record of what it read. */
  addInputs(recordedInputs: RecordedInput[], projectRoot: string): void {
    for (const recordedInput of recordedInputs) {
      if (!('path' in recordedInput)) continue;
      const { kind } = recordedInput;
      const path = resolve(projectRoot, recordedInput.path);
      if (kind === 'file' || kind === 'entry') this.addPath(path);
      else if (kind === 'listing' || kind === 'tree' || kind === 'assets') this.addFolder(path, kind !== 'listing');
      else if (kind === 'config') this.addConfigPlaces(path);
      else if (kind === 'sources') this.addSources(path);
      else if (kind === 'glob')
        this.addFolder(resolve(projectRoot, library('picomatch').scan(recordedInput.path).base), true);
    }
  }

  addSources(root: string): void {
    this.addPath(root);
    const { folders, nested, presets } = listSources(root, this.outDir);
    for (const folder of folders) this.in(join(root, folder)).sources = true;
    for (const folder of nested) this.in(join(root, folder)).names.add(PROJECT_FILE);
    for (const folder of presets) this.in(join(root, folder)).names.add(PRESET_MANIFEST);
  }

  covers(folder: string, name: string): boolean {
    const [interest, path] = [this.byFolder.get(folder), join(folder, name)];
    if (!interest || path === this.outDir) return false;
    if (interest.names.has(name)) return true;
    if (isSkippedName(name)) return false;
    if (interest.all || this.byFolder.has(path)) return true;
    return (
      interest.sources &&
      (name.endsWith('.locus') ||
        name === PROJECT_FILE ||
        name === PRESET_MANIFEST ||
        statOf(path)?.isDirectory() === true)
    );
  }

  includes(other: Interests): boolean {
    return [...other.byFolder].every(
      ([folder, { names }]) => this.byFolder.has(folder) && [...names].every((name) => this.covers(folder, name)),
    );
  }

  copy(): Interests {
    const copy = new Interests(this.outDir);
    for (const [folder, interest] of this.byFolder) copy.byFolder.set(folder, structuredClone(interest));
    return copy;
  }

  /** A place's own folder is watched once it is there. Until then, and for its removal, the folder above is. */
  private addConfigPlaces(folder: string): void {
    for (const place of CONFIG_PLACES) {
      const [first = place, name] = place.split('/');
      this.in(folder).names.add(first);
      if (name !== undefined && statOf(join(folder, first))?.isDirectory())
        this.in(join(folder, first)).names.add(name);
    }
  }

  private in(folder: string): Interest {
    const interest = this.byFolder.get(folder) ?? { names: new Set(), sources: false, all: false };
    this.byFolder.set(folder, interest);
    return interest;
  }
}
