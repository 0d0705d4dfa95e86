import type { Entity, TypeAlias } from './data.ts';
import type { FileAst, UnifiedAst, Upload } from './program.ts';
import type { Action, Component, Page, Store } from './views.ts';
import type { Workflow } from './workflows.ts';

/** The node of each kind of declaration. Every table over `DeclarationKind` has to be complete to pass the type checker. */
export interface DeclarationNodes {
  entity: Entity;
  type: TypeAlias;
  page: Page;
  component: Component;
  store: Store;
  action: Action;
  workflow: Workflow;
  upload: Upload;
}

export type DeclarationKind = keyof DeclarationNodes;
export type DeclarationNode = DeclarationNodes[DeclarationKind];

/** A member of a file's AST that holds a list. */
export type Section = Exclude<keyof FileAst, 'sourceFile'>;

interface KindFacts {
  section: Section;
  /** For messages. */
  plural: string;
  /** Whether each gets a file named after it, so that names must differ in more than case. */
  namesFile: boolean;
}

/** In the order of the members of the merged AST. */
export const KINDS = {
  entity: { section: 'databases', plural: 'entities', namesFile: true },
  type: { section: 'typeAliases', plural: 'type aliases', namesFile: false },
  page: { section: 'pages', plural: 'pages', namesFile: true },
  component: { section: 'components', plural: 'components', namesFile: true },
  store: { section: 'stores', plural: 'stores', namesFile: true },
  action: { section: 'actions', plural: 'actions', namesFile: false },
  workflow: { section: 'workflows', plural: 'workflows', namesFile: true },
  upload: { section: 'uploads', plural: 'uploads', namesFile: true },
} as const satisfies Record<DeclarationKind, KindFacts>;

export const DECLARATION_KINDS = Object.keys(KINDS) as DeclarationKind[];

/** The words that start a declaration at the top level of a file, before its name. */
export const TOP_LEVEL_KEYWORDS = DECLARATION_KINDS.filter((kind) => kind !== 'entity');

/** An object with one member for each kind. */
export function forEachKind<Value>(make: (kind: DeclarationKind) => Value): Record<DeclarationKind, Value> {
  return Object.fromEntries(DECLARATION_KINDS.map((kind) => [kind, make(kind)])) as Record<DeclarationKind, Value>;
}

export function kindOfSection(section: Section): DeclarationKind | undefined {
  return DECLARATION_KINDS.find((kind) => KINDS[kind].section === section);
}

/** In the order of the source. It is the AST's own list, except for the entities of a file with several `database` blocks. */
export function nodesOf<Kind extends DeclarationKind>(ast: FileAst | UnifiedAst, kind: Kind): DeclarationNodes[Kind][] {
  const { section } = KINDS[kind as DeclarationKind];
  if (section !== 'databases') return ast[section] as DeclarationNodes[Kind][];
  const blocks = 'database' in ast ? [ast.database] : ast.databases;
  const entities = blocks.length === 1 ? blocks[0]?.entities : blocks.flatMap((block) => block.entities);
  return entities as DeclarationNodes[Kind][];
}
