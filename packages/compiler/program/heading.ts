import { allSteps, type Action, type DeclarationKind, type DeclarationNodes, type Loc } from '../ast/index.ts';
import type { Fingerprint } from '../engine/index.ts';

/** A step's kind, and the text after it. */
export type CommandLine = [kind: string, text: string];

/** What the whole program has to know of a declaration, so that most builds never need its syntax tree. */
export interface Heading {
  name: string;
  /** Of its file's path and its text, and so the same wherever in the file it stands. */
  key: Fingerprint;
  /** Of its name. */
  loc: Loc;
  /** The entities that an entity's relations lead to. */
  targets?: string[];
  /** The names of the actions of a page or a store. */
  actions?: string[];
  /** A page's route, as it is written. */
  route?: string;
  guard?: string;
  /** The steps of a workflow that a plugin may read as commands. */
  commands?: CommandLine[];
}

type Details = Omit<Heading, 'name' | 'key' | 'loc'>;

function namesOf(actions: Action[]): string[] | undefined {
  return actions.length > 0 ? actions.map(({ name }) => name) : undefined;
}

const DETAILS: { [Kind in DeclarationKind]?: (node: DeclarationNodes[Kind]) => Details } = {
  entity: ({ relations }) => ({ targets: relations.map(({ target }) => target) }),
  page: ({ actions, route, guard }) => ({ actions: namesOf(actions), route, guard: guard?.role }),
  store: ({ actions }) => ({ actions: namesOf(actions) }),
  workflow({ steps }) {
    const commands = allSteps(steps).flatMap((step): CommandLine[] =>
      'plugin' in step && step.fields.length === 0 ? [[step.kind, step.command?.text ?? '']] : [],
    );
    return { commands: commands.length > 0 ? commands : undefined };
  },
};

export function headingOf<Kind extends DeclarationKind>(
  kind: Kind,
  node: DeclarationNodes[Kind],
  key: Fingerprint,
): Heading {
  // A copy of the place, because a watcher moves that of the node.
  return { name: node.name, key, loc: { ...node.loc }, ...DETAILS[kind]?.(node) };
}
