import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import type { TargetConfiguration } from '@nx/devkit';
import { compareText, isWithin, realPath, statOf } from '../../compiler/base/index.ts';
import { listAssets } from '../../compiler/project/index.ts';
import {
  BUILD_ID_FILE,
  INSTALLED_AT,
  fingerprintCommand,
  type Fingerprint,
  type FingerprintKind,
} from '../inputs/commands.ts';
import { escapeGlob, globScope, hasGlobSyntax, type GlobScope } from '../inputs/globs.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';

export type NxInput = NonNullable<TargetConfiguration['inputs']>[number];

/** Windows takes a command of at most 8,191 characters. */
const SUBJECTS_PER_COMMAND = 30;

function onDisk(fileset: string): NxInput {
  return { fileset, includeIgnored: true };
}

/**
 * What a build will read, put as Nx inputs. Paths are from the workspace's root. Files are read from the disk and not
 * from Nx's index, which without the daemon misses what an earlier task of the same run has written.
 */
export class Needs {
  /** Files and folders whose projects this one depends on. */
  readonly uses = new Set<string>();
  /** The folders of the installed packages that plugin code loads. */
  readonly packages = new Set<string>();
  cacheable = true;
  /** What a configuration gives as `assets.roots`. They start at each project. */
  readonly assetRoots = new Set<string>();
  /** What plugins give as `inputs.files`. They start at each project. */
  readonly pluginPatterns = new Set<string>();
  hasPlugins = false;
  /** Whether a plugin has yet to be built, so that the packages which it loads are not known. */
  hasUnbuiltPlugin = false;
  /** Whether a configuration has pipelines, which read the project's list of browsers. */
  hasPipelines = false;
  private readonly files: WorkspaceFiles;
  private readonly byKey = new Map<string, NxInput>();
  private readonly namesByFolder = new Map<string, Set<string>>();
  private readonly scopes: GlobScope[] = [];
  private readonly subjectsByKind = new Map<FingerprintKind, Set<string>>();

  constructor(files: WorkspaceFiles) {
    this.files = files;
  }

  get inputs(): NxInput[] {
    const named = Array.from(this.namesByFolder, ([folder, names]) =>
      onDisk(
        `{workspaceRoot}/${folder === '.' ? '' : `${folder}/`}${names.size > 1 ? `{${[...names].join()}}` : [...names].join()}`,
      ),
    );
    return [...this.byKey.values(), ...named, ...this.commands];
  }

  add(input: NxInput): void {
    this.byKey.set(
      typeof input === 'object' && 'fileset' in input ? `disk ${input.fileset}` : JSON.stringify(input),
      input,
    );
  }

  /** The other's commands stay as they are, so that all who include it share their processes. */
  include(other: Needs): void {
    for (const [key, input] of other.byKey) this.byKey.set(key, input);
    for (const command of other.commands) this.add(command);
    for (const [folder, names] of other.namesByFolder) for (const name of names) this.addName(folder, name);
    this.scopes.push(...other.scopes);
    this.takeFacts(other);
  }

  /** For one whose inputs are the project's named input `name`. */
  includeByName(name: string, other: Needs): void {
    this.add(name);
    this.takeFacts(other);
  }

  private takeFacts(other: Needs): void {
    for (const member of ['uses', 'packages', 'assetRoots', 'pluginPatterns'] as const)
      for (const item of other[member]) this[member].add(item);
    for (const member of ['hasPlugins', 'hasUnbuiltPlugin', 'hasPipelines'] as const) this[member] ||= other[member];
    this.cacheable &&= other.cacheable;
  }

  /** Also what git ignores. */
  addOnDisk(fileset: string): void {
    this.add(onDisk(fileset));
  }

  addFingerprint(kind: FingerprintKind, subject: string): void {
    this.subjectsByKind.set(kind, (this.subjectsByKind.get(kind) ?? new Set<string>()).add(subject));
  }

  addCommand(fingerprint: Fingerprint): void {
    this.add({ runtime: fingerprintCommand(fingerprint, this.files.root) });
  }

  /** For a path that `isPlain`. */
  addPlainFile(path: string): void {
    this.addName(posix.dirname(path), posix.basename(path));
  }

  addFile(path: string): void {
    if (this.files.isPlain(path)) return this.addPlainFile(path);
    this.addFingerprint('file', path);
    this.addLinkTarget(path, '');
  }

  /** For a pattern that `isSimpleGlob`. */
  addGlob(pattern: string): void {
    const scope = globScope(pattern, this.files.root);
    this.scopes.push(scope);
    this.addOnDisk(`{workspaceRoot}/${pattern}`);
    if (scope.deep) this.addOnDisk('!{workspaceRoot}/**/.locus/**');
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
    const whole = stats ? `${pattern}/**/*` : pattern;
    if (!/^(\.\.|\/|[a-z]:)/i.test(pattern)) this.add(`{workspaceRoot}/${whole}`);
  }

  /** A folder of assets. Hashing it in a process of its own is needed only if Nx's index misses some of it. */
  addAssets(path: string): void {
    const { files } = this;
    const listed = existsSync(files.absolute(path)) ? (listAssets(files.absolute(path), '') ?? []) : [];
    if (files.isNameable(path) && listed.every((file) => files.isIndexed(`${path}/${file}`)))
      this.addOnDisk(`{workspaceRoot}/${path}/**/*`);
    else this.addFolder(path);
  }

  /** All that is in it, whether Nx's index has it or not. */
  addFolder(path: string): void {
    if (!hasGlobSyntax(path)) return this.addDeclared(path);
    this.addFingerprint('glob', escapeGlob(path));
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
    // In one pattern with braces, the two would make Nx walk the package for each task.
    else for (const file of [`${INSTALLED_AT}/package.json`, BUILD_ID_FILE]) this.addOnDisk(`{workspaceRoot}/${file}`);
  }

  /** Whether a file or a pattern of these starts in the folder. With `fromAbove`, also one that can reach it. */
  reaches(path: string, fromAbove: boolean): boolean {
    const absolute = this.files.absolute(path);
    return (
      [...this.namesByFolder.keys()].some((folder) => folder === path || folder.startsWith(`${path}/`)) ||
      this.scopes.some(
        ({ folder, deep }) => isWithin(absolute, folder) || (fromAbove && deep && isWithin(folder, absolute)),
      )
    );
  }

  private addName(folder: string, name: string): void {
    this.namesByFolder.set(folder, (this.namesByFolder.get(folder) ?? new Set<string>()).add(name));
  }

  private get commands(): NxInput[] {
    if (this.subjectsByKind.size === 0) return [];
    return [...this.subjectsByKind].flatMap(([kind, set]) => {
      const sorted = [...set].sort(compareText);
      return Array.from({ length: Math.ceil(sorted.length / SUBJECTS_PER_COMMAND) }, (_, index) => {
        const subjects = sorted.slice(index * SUBJECTS_PER_COMMAND, (index + 1) * SUBJECTS_PER_COMMAND);
        return { runtime: fingerprintCommand({ kind, subjects }, this.files.root) };
      });
    });
  }
}
