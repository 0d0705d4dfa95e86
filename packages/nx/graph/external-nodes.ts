import { join } from 'node:path';
import type { ProjectGraphExternalNode } from '@nx/devkit';
import { packageNameOf } from '../../compiler/loader/index.ts';
import { readJsonObject } from '../../compiler/project/index.ts';

/** A release's version, which for an alias follows `npm:NAME@`. A tarball, a folder or a commit has none. */
function releaseOf({ data }: ProjectGraphExternalNode): string | undefined {
  return /^(?:npm:.+@)?(\d+\.\d+\.\d+[\w.+-]*)$/.exec(data.version)?.[1];
}

/**
 * Finds the nodes that Nx has made from the lockfile for an installed package. A node's name does not tell:
 * `npm:NAME` is only the version at the root, and the other names depend on the package manager.
 */
export class ExternalNodes {
  private readonly workspaceRoot: string;
  private readonly byPackageName = new Map<string, ProjectGraphExternalNode[]>();
  private readonly byFolder = new Map<string, string[]>();

  constructor(nodes: Record<string, ProjectGraphExternalNode> | undefined, workspaceRoot: string) {
    this.workspaceRoot = workspaceRoot;
    for (const node of Object.values(nodes ?? {}).filter(({ type }) => type === 'npm')) {
      const { packageName } = node.data;
      this.byPackageName.set(packageName, [...(this.byPackageName.get(packageName) ?? []), node]);
    }
  }

  /** The folder is from the workspace's root. A package that the lockfile lacks has no node. */
  namesFor(folder: string): string[] {
    const names = this.byFolder.get(folder) ?? this.find(folder).map(({ name }) => name);
    this.byFolder.set(folder, names);
    return names;
  }

  private find(folder: string): ProjectGraphExternalNode[] {
    const start = folder.lastIndexOf('node_modules/');
    if (start === -1 || this.byPackageName.size === 0) return [];
    const parent = folder.slice(0, start + 'node_modules/'.length);
    const installedAs = packageNameOf(folder.slice(parent.length));
    const { name, version } = readJsonObject(join(this.workspaceRoot, parent, installedAs, 'package.json')) ?? {};
    // Under pnpm, an alias that is not the root's has a node only under the package's own name.
    const candidates = [installedAs, String(name)].map((packageName) => this.byPackageName.get(packageName) ?? []);
    const fitting = candidates.map((nodes) => nodes.filter((node) => [version, undefined].includes(releaseOf(node))));
    // If no version fits, the install is older than the lockfile, and any of the versions could be the next one.
    return [...fitting, ...candidates].find((nodes) => nodes.length > 0) ?? [];
  }
}
