import type { Migration } from '../database/migrations/history.ts';
import type { AppDefinition } from './definitions.ts';

/** What the entry of a server bundle exports. */
export interface ServerCode {
  app: AppDefinition;
  /** The module that `[auth]` names. */
  adapter?: unknown;
}

/** One version of an app, with all that a server needs to run it. */
export interface Site extends ServerCode {
  migrations: Migration[];
  /** The HTML that every page starts from. */
  shell: string;
  /** The bundled scripts and styles, by their path below `/_locus/`. */
  files: ReadonlyMap<string, Uint8Array>;
  /** The page whose code each of those files is. */
  pageFiles: Record<string, string>;
  /** Folders whose files are served as they are. */
  publicFolders: string[];
}
