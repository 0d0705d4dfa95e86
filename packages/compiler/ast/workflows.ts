import type { Argument, Expression, Identifier, Loc, Located, NamedValue, Reference } from './code.ts';
import type { Variable } from './views.ts';

/** Where each setting's value stands, by the setting's name. */
export type SettingLocs = Partial<Record<string, Loc>>;

export interface TriggerEvent extends Located {
  kind: 'create' | 'update' | 'delete' | 'webhook' | 'manual';
  entity?: string;
  /** The environment variable that holds a webhook's secret. */
  secret?: string;
  /** The word of a trigger that is started by hand. */
  name?: string;
}

interface StepBase extends Located {
  /** The step's place in its workflow: `2`, or `2.1` for the first step inside it. */
  id: string;
  /** The name that `const` gives to the step's value. */
  binding?: Identifier;
}

export interface RunStep extends StepBase {
  kind: 'run';
  /** An action's name, with its page or store in front where that is written: `Posts.add`. */
  action: string;
  args: Argument[];
}

export interface FieldStep extends StepBase {
  kind: 'delay' | 'queue_publish' | 'send_email' | 'http_request';
  fields: NamedValue[];
}

export type BuiltinStep =
  | RunStep
  | FieldStep
  | (StepBase &
      (
        | { kind: 'branch'; condition: Expression; steps: Step[]; elseSteps: Step[] }
        | { kind: 'for_each'; item: Identifier; list: Expression; steps: Step[] }
        | { kind: 'parallel' | 'db_tx'; steps: Step[] }
      ));

export interface PluginStep extends StepBase {
  kind: string;
  plugin: true;
  fields: NamedValue[];
  /** The rest of the line, in the command form. */
  command?: Located & { text: string };
}

export type Step = BuiltinStep | PluginStep;

export interface Retry extends Located {
  max?: number;
  backoff?: string;
  factor?: number;
  delayMs?: number;
  locs?: SettingLocs;
}

export interface Concurrency extends Located {
  group?: string;
  limit?: number;
  locs?: SettingLocs;
}

export interface Workflow extends Located {
  type: 'workflow';
  name: string;
  trigger: { events: TriggerEvent[] };
  input: Variable[];
  state: Variable[];
  steps: Step[];
  retry?: Retry;
  concurrency?: Concurrency;
  onError: Reference[];
  onFailure: Reference[];
}
