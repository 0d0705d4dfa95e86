import type { Migration } from '../database/migrations/history.ts';
import type { StepHandler } from '../workflows/definition.ts';
import type { AppDefinition } from './definitions.ts';

/** What the entry of a server bundle exports. */
export interface ServerCode {
  app: AppDefinition;
  /** The module that `[auth]` names. */
  adapter?: unknown;
  /** Loads the plugins whose steps the workflows use. */
  loadSteps?(): Promise<ReadonlyMap<string, StepHandler>>;
}

/** One version of an app, without what only a browser needs. */
export interface Backend extends ServerCode {
  migrations: Migration[];
  /** The templates of its mails, by their path in the project. */
  templates: Record<string, string>;
}

/** One version of an app, with all that a server needs to run it. */
export interface Site extends Backend {
  /** The HTML that every page starts from. */
  shell: string;
  /** The bundled scripts and styles, by their path below `/_locus/`. */
  files: ReadonlyMap<string, Uint8Array>;
  /** The page whose code each of those files is. */
  pageFiles: Record<string, string>;
  /** Its files are served as they are. */
  publicFolder: string;
}
