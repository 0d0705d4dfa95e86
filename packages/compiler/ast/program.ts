import type { Located } from './code.ts';
import type { Database, Entity, Import, TypeAlias } from './data.ts';
import type { Action, Component, Page, Store } from './views.ts';
import type { SettingLocs, Workflow } from './workflows.ts';

export interface TokenGroup {
  [name: string]: string | number | TokenGroup;
}

export type TokenCategory = 'colors' | 'typography' | 'spacing' | 'radii' | 'shadows';

export interface DesignSystem extends Located, Partial<Record<TokenCategory, TokenGroup>> {
  type: 'design_system';
  /** Keyed by dotted path: `colors.light.primary`. */
  locs: SettingLocs;
}

export interface UploadField extends Located {
  name: string;
  maxSizeBytes?: number;
  maxCount?: number;
  mime: string[];
  required: boolean;
  locs?: SettingLocs;
}

export interface UploadStore extends Located {
  strategy?: string;
  path?: string;
  naming?: string;
  locs?: SettingLocs;
}

export interface Upload extends Located {
  type: 'upload';
  name: string;
  fields: UploadField[];
  store?: UploadStore;
}

interface Declarations {
  typeAliases: TypeAlias[];
  pages: Page[];
  components: Component[];
  stores: Store[];
  /** Top-level actions, which run on the server. */
  actions: Action[];
  workflows: Workflow[];
  uploads: Upload[];
}

export interface FileAst extends Declarations {
  sourceFile: string;
  imports: Import[];
  databases: Database[];
  designSystems: DesignSystem[];
}

/** Every file of a project and of its libraries, merged in declaration order. */
export interface UnifiedAst extends Declarations {
  database: { entities: Entity[] };
  designSystem: DesignSystem;
}
