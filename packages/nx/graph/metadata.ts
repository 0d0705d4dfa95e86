import type { ProjectConfiguration } from '@nx/devkit';
import type { ProjectIdentity } from '../../compiler/project/index.ts';

/** What the graph keeps of a Locus project, under `metadata.locus`. */
export interface LocusMetadata extends ProjectIdentity {
  /** Its libraries' folders and its plugins' files, from the workspace's root. */
  uses: string[];
  /** The folders of the installed packages that its plugins load, from the workspace's root. */
  packages: string[];
  hasPlugins: boolean;
  buildTarget: string;
  /** The state of the record that its inputs were made from. */
  record?: string;
  /** The targets that are not cached because of the record or their output folder. Their tasks say why. */
  suspended?: string[];
}

export function metadataOf({ metadata }: ProjectConfiguration): LocusMetadata | undefined {
  return metadata?.['locus'] as LocusMetadata | undefined;
}
