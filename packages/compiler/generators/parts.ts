// What each declaration adds to the files for the whole app. It is plain data, so that the graph can keep it.
import type { DesignSystem } from '../ast/index.ts';
import type { ActionPart } from './code/server-actions.ts';
import type { OpenApiEntity } from './data/openapi.ts';
import type { StepNeeds } from './workflows/needs.ts';

/** These are large, and only the builds after an edit of an entity need them. */
export interface TablePart {
  schema: string;
  row: string;
  openApi: OpenApiEntity;
}

export interface PagePart {
  name: string;
  route: string;
  guard: string | undefined;
}

export interface UploadPart {
  name: string;
  /** Lines of openapi.json. */
  paths: string[];
}

export interface WorkflowPart {
  name: string;
  isWebhook: boolean;
  needs?: StepNeeds;
}

/** Of a declaration with code. */
export interface CodeParts {
  /** The name of a component that has a style sheet. */
  styled?: string;
  workflow?: WorkflowPart;
  serverActions?: ActionPart[];
  computesAssets?: true;
  /** Whether it calls an action or an arrow. */
  hasCalls?: true;
}

/** In the order of declaration. Each list is the same object as in the last build if its items are equal. */
export interface Parts {
  tableNames: readonly string[];
  endpoints: readonly string[];
  /** Changes whenever one of the two lists below would. */
  tablesKey: string;
  tables(): readonly TablePart[];
  prismaModels(): readonly string[];
  pages: readonly PagePart[];
  styledComponents: readonly string[];
  uploads: readonly UploadPart[];
  workflows: readonly WorkflowPart[];
  serverActions: readonly ActionPart[][];
  computesAssets: boolean;
  designSystem: DesignSystem;
}
