type Compute<Value = unknown> = () => Promise<Value>;
type Fields = Compute<Record<string, unknown>>;

/** Steps that run apart from the rest, and give the names that they bound. */
type Group = (steps: Steps) => Promise<Record<string, unknown>>;

/** What a workflow's code runs through. Each call has the step's id, under which an engine can store its result. */
export interface Steps {
  /** An expression that decides the path, such as a condition. */
  value(id: string, compute: Compute): Promise<unknown>;
  run(id: string, action: Compute): Promise<unknown>;
  delay(id: string, fields: Fields): Promise<unknown>;
  publish(id: string, fields: Fields): Promise<unknown>;
  sendEmail(id: string, fields: Fields): Promise<unknown>;
  request(id: string, fields: Fields): Promise<unknown>;
  plugin(id: string, kind: string, fields: Fields, command?: string): Promise<unknown>;
  forEach(id: string, list: Compute, body: (steps: Steps, item: unknown) => Promise<void>): Promise<void>;
  parallel(id: string, groups: Group[]): Promise<Record<string, unknown>>;
  transaction(id: string, group: Group): Promise<Record<string, unknown>>;
}

export type Trigger =
  | { kind: 'create' | 'update' | 'delete'; entity: string }
  | { kind: 'webhook'; secret: string }
  | { kind: 'manual'; name?: string };

export interface WorkflowDefinition {
  name: string;
  triggers: Trigger[];
  input: { name: string; required: boolean }[];
  retry?: { max: number; backoff: 'fixed' | 'exponential'; factor: number; delayMs: number };
  concurrency?: { group: string; limit: number };
  /** Run in order once the last retry has failed. */
  recover: ((error: unknown) => unknown)[];
  run(steps: Steps, input: Record<string, unknown>): Promise<void>;
}

export const defineWorkflow = (workflow: WorkflowDefinition): WorkflowDefinition => workflow;
