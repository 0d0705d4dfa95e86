import { DECLARATION_KINDS, KINDS, TOKEN_CATEGORIES, type DeclarationKind, type Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { args, expression, identifier, markup, namedValue, statements } from './code-shapes.ts';
import {
  among,
  byKind,
  check,
  flag,
  later,
  list,
  name,
  node,
  number,
  optional,
  orElse,
  orText,
  prepared,
  record,
  text,
  type Node,
  type Shape,
} from './shape.ts';
import { parseAttribute, parseRelation, parseSteps, parseType } from './snippets.ts';

const tagged = (type: string): Shape => orElse(type, among(type));
const markers = { optional: flag, nullable: flag };
const type = orText(parseType, byKind({ primitive: { name, ...markers }, list: { of: name, ...markers } }));

const attribute = orText(
  parseAttribute,
  byKind(
    {
      default: { value: check('a value', (value) => value !== undefined), raw: optional(text) },
      map: { to: text },
      min: { value: number },
      max: { value: number },
      length: { min: optional(number), max: optional(number) },
      pattern: { value: text },
      message: { value: text },
      policy: { value: text },
      enum: { values: list(text) },
    },
    node({ kind: text }),
  ),
);

function joinAnnotations(member: Node): Node {
  if (member['annotations'] === undefined) return member;
  const { annotations, ...rest } = member;
  return { ...rest, attributes: [member['attributes'] ?? [], annotations].flat() };
}

const field = prepared(joinAnnotations, node({ name, type, attributes: list(attribute) }));
const relation = prepared(
  joinAnnotations,
  node({
    name,
    kind: among('belongs_to', 'has_one', 'has_many'),
    target: name,
    optional: flag,
    attributes: list(attribute),
    onDelete: optional(among('cascade', 'restrict', 'set_null')),
    inverse: optional(name),
  }),
);

function isLooseRelation(member: unknown): member is Node & { type: string } {
  return (
    isRecord(member) && typeof member['type'] === 'string' && /^\s*(belongs_to|has_one|has_many)\s/.test(member['type'])
  );
}

/** In the loose form, a relation can stand among the fields, as it does in source. */
function separateRelations(entity: Node, loc: Loc): Node {
  const { fields } = entity;
  if (!Array.isArray(fields) || !fields.some(isLooseRelation)) return entity;
  const loose = fields
    .filter(isLooseRelation)
    .map(({ type: source, ...rest }) => ({ ...parseRelation(source, loc), ...rest }));
  return {
    ...entity,
    fields: fields.filter((member) => !isLooseRelation(member)),
    relations: [entity['relations'] ?? [], loose].flat(),
  };
}

const entity = prepared(separateRelations, node({ name, fields: list(field), relations: list(relation) }));

/** The reference compiler gives a first value as `default`: Locus text, or a number or a boolean. */
function readDefault(variable: Node): Node {
  if (variable['default'] === undefined || variable['value'] !== undefined) return variable;
  const { default: given, ...rest } = variable;
  return { ...rest, value: typeof given === 'string' && given !== '' ? given : JSON.stringify(given) };
}

const variables = list(
  orText(
    (source) => ({ name: source }),
    prepared(readDefault, node({ name, type: optional(type), value: optional(expression) })),
  ),
);
const action = node({ name, params: variables, body: statements });
const actions = list(action);
const view = { name, state: variables, actions, onLoad: statements, onUnload: statements, ui: markup };

const steps: Shape = orText(parseSteps, list(later(() => step)));
const stepBase = { binding: optional(identifier) };
const withFields = { ...stepBase, fields: list(namedValue) };
const pluginStep = node({ kind: text, plugin: () => true, ...withFields, command: optional(node({ text })) });
const builtInStep = byKind(
  {
    run: { ...stepBase, action: text, args },
    branch: { ...stepBase, condition: expression, steps, elseSteps: steps },
    for_each: { ...stepBase, item: identifier, list: expression, steps },
    parallel: { ...stepBase, steps },
    db_tx: { ...stepBase, steps },
    delay: withFields,
    queue_publish: withFields,
    send_email: withFields,
    http_request: withFields,
  },
  pluginStep,
);
const step: Shape = (value, loc, walk) =>
  (isRecord(value) && 'plugin' in value ? pluginStep : builtInStep)(value, loc, walk);

const references = list(orText((source) => ({ name: source }), node({ name: text })));
const event = node({
  kind: among('create', 'update', 'delete', 'webhook', 'manual'),
  entity: optional(name),
  secret: optional(text),
  name: optional(text),
});

function isTokenGroup(value: unknown, depth = 0): boolean {
  return (
    isRecord(value) &&
    depth < 20 &&
    Object.entries(value).every(
      ([key, member]) =>
        key !== '__proto__' &&
        (typeof member === 'string' || Number.isFinite(member) || isTokenGroup(member, depth + 1)),
    )
  );
}

const designSystem = node({
  type: tagged('design_system'),
  locs: orElse({}, record({})),
  ...Object.fromEntries(
    TOKEN_CATEGORIES.map((category) => [
      category,
      optional(check('an object of strings, numbers and such objects', isTokenGroup)),
    ]),
  ),
});

export const DECLARATION_SHAPES: Record<DeclarationKind, Shape> = {
  entity,
  type: node({ name, type }),
  page: node({
    type: tagged('page'),
    ...view,
    guard: optional(orText((role) => ({ role }), record({ role: text }))),
    route: optional(text),
  }),
  component: node({
    type: tagged('component'),
    ...view,
    params: variables,
    styleOverrides: list(orText((css) => ({ css }), node({ css: text }))),
  }),
  store: node({ type: tagged('store'), name, state: variables, actions }),
  action,
  workflow: node({
    type: tagged('workflow'),
    name,
    trigger: orElse({}, record({ events: list(event) })),
    input: variables,
    state: variables,
    steps,
    retry: optional(
      node({ max: optional(number), backoff: optional(text), factor: optional(number), delayMs: optional(number) }),
    ),
    concurrency: optional(node({ group: optional(text), limit: optional(number) })),
    onError: references,
    onFailure: references,
  }),
  upload: node({
    type: tagged('upload'),
    name,
    fields: list(
      node({ name, maxSizeBytes: optional(number), maxCount: optional(number), mime: list(text), required: flag }),
    ),
    store: optional(node({ strategy: optional(text), path: optional(text), naming: optional(text) })),
  }),
};

function listOfKind(kind: DeclarationKind): Shape {
  return list((value, loc, walk) =>
    walk.isIntact?.(kind, value) ? value : DECLARATION_SHAPES[kind](value, loc, walk),
  );
}

const entities = listOfKind('entity');
const declarations = Object.fromEntries(
  DECLARATION_KINDS.filter((kind) => kind !== 'entity').map((kind) => [KINDS[kind].section, listOfKind(kind)]),
);

export const fileShape = record({
  sourceFile: (value, loc) => (typeof value === 'string' ? value : loc.file),
  imports: list(node({ name: text })),
  databases: list(node({ type: tagged('database'), entities })),
  designSystems: list(designSystem),
  ...declarations,
});

export const unifiedShape = record({
  database: record({ entities }),
  designSystem: orElse({}, designSystem),
  ...declarations,
});
