import { join } from 'node:path';
import { PROJECT_FILE } from '../base/index.ts';
import { peekProject, type ProjectIdentity } from './project-config.ts';
import { findInWorkspace, readJsonObject } from './workspace.ts';

export interface KnownProject extends ProjectIdentity {
  /** Absolute, with its links followed. */
  root: string;
}

type Folders = Map<string, string[]>;

function byName(entries: { name: unknown; root: string }[]): Folders {
  const folders: Folders = new Map();
  for (const { name, root } of entries)
    if (typeof name === 'string') folders.set(name, [...(folders.get(name) ?? []), root]);
  return folders;
}

/** Finds a workspace's projects and packages by name. Each search walks the workspace once, when it is first needed. */
export class WorkspaceIndex {
  readonly root: string;
  private readonly known: KnownProject[] | undefined;
  private projectFolders: Folders | undefined;
  private packageFolders: Folders | undefined;

  /** `known` saves a walk, for a caller that has the projects already. */
  constructor(root: string, known?: KnownProject[]) {
    this.root = root;
    this.known = known;
  }

  /** The next search walks the workspace again. */
  forget(): void {
    this.projectFolders = this.packageFolders = undefined;
  }

  /** By the name in their Locus.toml. */
  projects(): ReadonlyMap<string, string[]> {
    if (this.projectFolders) return this.projectFolders;
    const all = this.known ?? findInWorkspace(this.root, PROJECT_FILE).map((root) => ({ root, ...peekProject(root) }));
    const libraries = new Set(all.filter(({ kind }) => kind === 'library').map(({ name }) => name));
    // An app is listed only so that importing it gets a better message than "unknown".
    return (this.projectFolders = byName(all.filter(({ kind, name }) => kind === 'library' || !libraries.has(name))));
  }

  packagesNamed(name: string): string[] {
    const nameOf = (root: string): unknown => readJsonObject(join(root, 'package.json'))?.['name'];
    this.packageFolders ??= byName(
      findInWorkspace(this.root, 'package.json').map((root) => ({ root, name: nameOf(root) })),
    );
    return this.packageFolders.get(name) ?? [];
  }
}
