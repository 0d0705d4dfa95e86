import { posix } from 'node:path';
import { PACKS } from './settings.ts';

/** A folder as a plugin names it, and the folder of the project that it stands for. */
interface Mount {
  seen: string;
  real: string;
}

/** Undefined if `path` is not in `folder`. */
function below(folder: string, path: string): string | undefined {
  if (folder === '.') return path;
  return path === folder || path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : undefined;
}

/** Translates between the project's paths and those that one plugin sees. */
export class PluginPaths {
  /** The plugin's `projectRoot`. */
  readonly root: string;
  /** Set once the plugin has asked for `projectRoot`. */
  usesRoot = false;
  /** The deepest real folder comes first. There are none without the `bridge` setting. */
  private readonly mounts: Mount[] = [];
  /** Where bridge. writes each pack. */
  private readonly outputMounts: Mount[] = [];
  /** How the plugin wrote the paths that it has included, by their paths in the project. */
  private readonly spellings = new Map<string, string>();
  /** The paths that the plugin's hooks get as the plugin wrote them. */
  private readonly spelled = new Set<string>();

  /** `name` is that of the project in bridge., for a plugin with the `bridge` setting. */
  constructor(name: string | undefined, packPaths: ReadonlyMap<string, string>) {
    this.root = name === undefined ? '.' : `projects/${name}`;
    if (name === undefined) return;
    for (const { id, folder, gameFolder } of PACKS) {
      const real = packPaths.get(id) ?? folder;
      this.mounts.push({ seen: `${this.root}/${folder}`, real });
      for (const parent of [`${this.root}/builds/dist`, `${this.root}/builds/dev`, gameFolder])
        this.outputMounts.push({ seen: `${parent}/${name} ${folder}`, real });
    }
    this.mounts.sort((a, b) => b.real.length - a.real.length).push({ seen: this.root, real: '.' });
  }

  toPlugin(path: string): string {
    const spelling = this.spelled.has(path) ? this.spellings.get(path) : undefined;
    if (spelling !== undefined) return spelling;
    for (const { seen, real } of this.mounts) {
      const rest = below(real, path);
      if (rest !== undefined) return posix.join(seen, rest);
    }
    return path;
  }

  /** Takes a path or a glob. Anything that is not below `projectRoot`, such as an alias, stays as it is. */
  toProject(written: string, mounts = this.mounts): string {
    for (const { seen, real } of mounts) {
      const rest = below(seen, posix.normalize(written));
      if (rest !== undefined) return posix.join(real, rest);
    }
    return written;
  }

  toOutput(written: string): string {
    return this.toProject(written, [...this.outputMounts, ...this.mounts]);
  }

  /** The one path by which the build knows the file. */
  toFile(written: string): string {
    return posix.normalize(this.toProject(written));
  }

  /** Notes how the plugin wrote the path, as it may know its file only by comparing with that. */
  include(written: string): string {
    const path = this.toFile(written);
    if (written !== this.toPlugin(path)) this.spellings.set(path, written);
    return path;
  }

  /** Gives false if the plugin has no spelling of its own for the path. */
  useSpelling(path: string, isUsed: boolean): boolean {
    if (isUsed) this.spelled.add(path);
    else this.spelled.delete(path);
    return this.spellings.has(path);
  }
}
