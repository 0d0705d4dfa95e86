import type { Schema } from '../database/schema.ts';
import type { WorkflowDefinition } from '../workflows/definition.ts';
import type { Validation } from './validation.ts';

export interface RoutesDefinition {
  path: string;
  entity: string;
  validation: Validation<object>;
  /** The role that reading or writing a field needs, by the field's name. */
  policies: Record<string, string>;
}

export interface UploadDefinition {
  name: string;
  fields: { name: string; maxSizeBytes: number; maxCount: number; mime: string[]; required: boolean }[];
  store: { path: string; naming: 'uuid' | 'hash' };
}

export interface AppDefinition {
  name: string;
  /** `adapter` is a path from the project's folder. */
  auth?: { adapter?: string; requireAuth: boolean };
  /** Whether it may run in production without `auth`. */
  public?: boolean;
  /** False keeps other sites from showing it in a frame, in production. */
  embeddable?: boolean;
  schema: Schema;
  routes: RoutesDefinition[];
  uploads: UploadDefinition[];
  workflows: WorkflowDefinition[];
  pages: { name: string; route: string; guard?: string }[];
}

export const defineRoutes = (routes: RoutesDefinition): RoutesDefinition => routes;
export const defineUpload = (upload: UploadDefinition): UploadDefinition => upload;
export const defineApp = (app: AppDefinition): AppDefinition => app;
