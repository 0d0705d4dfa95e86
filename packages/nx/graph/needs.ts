import { existsSync } from 'node:fs';
import type { TargetConfiguration } from '@nx/devkit';
import { realPath, statOf } from '../../compiler/base/index.ts';
import { listAssets } from '../../compiler/project/index.ts';
import { INSTALLED_AT, fingerprintCommand, type Fingerprint } from '../inputs/fingerprint.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';

export type NxInput = NonNullable<TargetConfiguration['inputs']>[number];

/** What a build will read, put as Nx inputs. Paths are from the workspace's root. */
export class Needs {
  /** Files and folders whose projects this one depends on. */
  readonly uses = new Set<string>();
  /** The folders of the installed packages that plugin code loads. */
  readonly packages = new Set<string>();
  cacheable = true;
  /** What a configuration gives as `assets.roots`. They start at each project. */
  readonly assetRoots = new Set<string>();
  /** Whether a configuration has pipelines, which read the project's list of browsers. */
  hasPipelines = false;
  private readonly files: WorkspaceFiles;
  private readonly byKey = new Map<string, NxInput>();

  constructor(files: WorkspaceFiles) {
    this.files = files;
  }

  get inputs(): NxInput[] {
    return [...this.byKey.values()];
  }

  add(input: NxInput): void {
    this.byKey.set(JSON.stringify(input), input);
  }

  include(other: Needs): void {
    for (const [key, input] of other.byKey) this.byKey.set(key, input);
    for (const path of other.uses) this.uses.add(path);
    for (const folder of other.packages) this.packages.add(folder);
    for (const root of other.assetRoots) this.assetRoots.add(root);
    this.hasPipelines ||= other.hasPipelines;
    this.cacheable &&= other.cacheable;
  }

  /** Also what git ignores. */
  addOnDisk(fileset: string): void {
    this.add({ fileset, includeIgnored: true });
  }

  addFingerprint(kind: Fingerprint['kind'], subject: string): void {
    this.add({ runtime: fingerprintCommand({ kind, subject }, this.files.root) });
  }

  addFile(path: string): void {
    const { files } = this;
    if (files.isNameable(path) && files.isIndexed(path)) return this.add(`{workspaceRoot}/${path}`);
    this.addFingerprint('file', path);
    this.addLinkTarget(path, '');
  }

  /** A fingerprint does not count for `nx affected`, so what a link leads to is listed as well. */
  addLinkTarget(path: string, pattern: string): void {
    const { files } = this;
    const target = files.pathOf(realPath(files.absolute(path)));
    if (files.isNameable(target) && files.isIndexed(target)) this.add(`{workspaceRoot}/${target}${pattern}`);
  }

  /** One of a configuration's `inputs.files`. */
  addDeclared(pattern: string): void {
    const { files } = this;
    const stats = statOf(files.absolute(pattern));
    if (stats?.isFile()) return this.addFile(pattern);
    this.addFingerprint('glob', pattern);
    if (!/^(\.\.|\/|[a-z]:)/i.test(pattern)) this.add(`{workspaceRoot}/${pattern}${stats ? '/**/*' : ''}`);
  }

  /** A folder of assets. Hashing it in a process of its own is needed only if Nx's index misses some of it. */
  addAssets(path: string): void {
    const { files } = this;
    const listed = listAssets(files.absolute(path), '') ?? [];
    if (files.isNameable(path) && listed.every((file) => files.isIndexed(`${path}/${file}`)))
      this.addOnDisk(`{workspaceRoot}/${path}/**/*`);
    else this.addDeclared(path);
  }

  addPackage(folder: string): void {
    this.packages.add(folder);
    this.addFingerprint('package', folder);
  }

  addVariable(name: string): void {
    if (name.endsWith('*')) this.addFingerprint('env', name);
    else this.add({ env: name });
  }

  addCompiler(): void {
    if (!existsSync(this.files.absolute(INSTALLED_AT))) this.addFingerprint('compiler', '');
    else
      for (const file of ['package.json', 'dist/build-id']) this.addOnDisk(`{workspaceRoot}/${INSTALLED_AT}/${file}`);
    // Without this, any change to the lockfile would be a miss.
    this.add({ externalDependencies: [] });
  }
}
