import type { ScalarName } from '../database/schema.ts';

type Compute<Value = unknown> = () => Promise<Value>;
type Names = Record<string, unknown>;
type Fields = Compute<Names>;

/** Steps that run apart from the rest, and give the names that they bound. */
type Group = (steps: Steps) => Promise<Names>;

/** What a workflow's code runs through. Each call has the step's id, under which its result is stored. */
export interface Steps {
  /** An expression that decides the path, such as a condition. */
  value(id: string, compute: Compute): Promise<unknown>;
  run(id: string, name: string, action: Compute): Promise<unknown>;
  delay(id: string, fields: Fields): Promise<unknown>;
  publish(id: string, fields: Fields): Promise<unknown>;
  /** `bindings` are the names that the workflow has bound so far. */
  sendEmail(id: string, fields: Fields, bindings: Names): Promise<unknown>;
  request(id: string, fields: Fields): Promise<unknown>;
  plugin(id: string, kind: string, fields: Fields, args: unknown[], bindings: Names): Promise<unknown>;
  forEach(id: string, list: Compute, body: (steps: Steps, item: unknown) => Promise<void>): Promise<void>;
  parallel(id: string, groups: Group[]): Promise<Names>;
  transaction(id: string, group: Group): Promise<Names>;
}

export type Trigger =
  | { kind: 'create' | 'update' | 'delete'; entity: string }
  | { kind: 'webhook'; secret: string }
  | { kind: 'manual'; name?: string };

export interface WorkflowDefinition {
  name: string;
  triggers: Trigger[];
  input: { name: string; required: boolean; type?: ScalarName; list?: boolean }[];
  retry?: { max: number; backoff: 'fixed' | 'exponential'; factor: number; delayMs: number };
  concurrency?: { group: string; limit: number };
  /** Run in order once the last retry has failed. */
  recover: [name: string, action: (error: unknown) => unknown][];
  run(steps: Steps, input: Names): Promise<void>;
}

/** The `run` of a step kind that a plugin registered. */
export type StepHandler = (
  step: { kind: string; id: string; fields: Names; args: unknown[] },
  environment: { ctx: object },
) => unknown;

export const defineWorkflow = (workflow: WorkflowDefinition): WorkflowDefinition => workflow;
