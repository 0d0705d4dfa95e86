import type { KnownAttribute } from '../../compiler/ast/index.ts';
import { BUILT_IN_COMPONENTS, type Binding } from '../../compiler/check/index.ts';
import { isScalar, type Scalar } from '../../compiler/model/index.ts';
import { ANNOTATION_USAGE, isKnownAnnotation } from '../../compiler/syntax/index.ts';
import type { Kind, LocusSymbol } from './symbol.ts';

type Provided = Extract<Binding, { kind: 'database' | 'builtin' | 'global' }>;
type ProvidedName = Extract<Binding, { kind: 'database' }>['operation'] | Extract<Binding, { kind: 'builtin' }>['name'];

const PROVIDED: Record<ProvidedName, [signature: string, note: string]> = {
  find: ['find(Entity, where:, orderBy:, skip:, take:, include:)', 'Gives the records that match.'],
  findOne: ['findOne(Entity, id)\nfindOne(Entity, where:, include:)', 'Gives one record, or null.'],
  create: ['create(Entity, { … })', 'Stores a new record, and gives it.'],
  update: ['update(record, { … })\nupdate(Entity, id, { … })', 'Changes one record, and gives it.'],
  delete: ['delete(record)\ndelete(Entity, id)', 'Removes one record.'],
  log: ['log(…)', 'Writes to the console.'],
  redirect: ['redirect(path)', 'Goes to another page.'],
  asset: ['asset(name)', "Gives the address of one of the app's assets."],
  params: ['params', "The route's parameters and the query's, as text."],
  event: ['event', 'The event that this handler runs for.'],
  slot: ['slot', 'The named slots of this component.'],
};

const SCALAR_NOTES: Record<Scalar, string> = {
  String: 'A piece of text.',
  Text: 'A long text.',
  Integer: 'A whole number of 32 bits.',
  BigInt: 'A whole number of 64 bits. It is text in code and in JSON.',
  Float: 'A floating-point number.',
  Decimal: 'An exact number. It is text in code and in JSON.',
  Boolean: '`true` or `false`.',
  DateTime: 'A moment. It is ISO 8601 text in code and in JSON.',
  Json: 'Any JSON value.',
  UUID: 'A UUID, as text.',
  Email: 'An email address.',
  URL: 'A whole URL.',
};

const ANNOTATION_NOTES: Record<KnownAttribute['kind'], string> = {
  id: "Makes this field the entity's key.",
  unique: 'No two records may have the same value.',
  email: 'The text must be an email address.',
  discriminator: 'A mark for plugins.',
  json: 'A mark for plugins.',
  opaque: 'A mark for plugins.',
  default: 'The value of a new record that is given none.',
  map: "The column's name in the database.",
  min: 'The least number that is allowed.',
  max: 'The greatest number that is allowed.',
  length: 'Bounds the length of the text.',
  pattern: 'A regular expression that the text must match.',
  enum: 'The only values that are allowed.',
  message: "Replaces the field's validation messages.",
  policy: 'The role that the field is for.',
};

export const STEP_USAGE: ReadonlyMap<string, [signature: string, note: string]> = new Map([
  ['run', ['run action(…)', 'Runs an action on the server.']],
  ['branch', ['branch { condition: … steps { } else { } }', 'Chooses between two lists of steps.']],
  ['forEach', ['forEach item in list { }', 'Runs the steps for each item.']],
  ['parallel', ['parallel { }', 'Runs the steps side by side.']],
  ['db_tx', ['db_tx { }', 'Runs the steps in one transaction.']],
  ['delay', ['delay { for: "5 minutes" }', 'Waits before the next step.']],
  ['queue_publish', ['queue_publish { queue, payload }', 'Puts a message on a queue.']],
  ['send_email', ['send_email { to, subject, template, body }', 'Sends an email.']],
  ['http_request', ['http_request { url, method, headers, body, timeout }', 'Sends a request over HTTPS.']],
]);

export function builtIn(kind: Kind, name: string, signature: string, note?: string): LocusSymbol {
  return { key: `${kind} ${name}`, kind, name, loc: undefined, signature, note };
}

export function providedSymbol(binding: Provided): LocusSymbol {
  if (binding.kind === 'global') return builtIn('constant', binding.name, binding.name, "One of JavaScript's globals.");
  const name = binding.kind === 'database' ? binding.operation : binding.name;
  const [signature, note] = PROVIDED[name];
  return builtIn(signature === name ? 'constant' : 'function', name, signature, note);
}

export function scalarSymbol(name: string): LocusSymbol | undefined {
  if (name === 'slot') return builtIn('scalar', name, name, "Markup that the component's caller fills in.");
  return isScalar(name) ? builtIn('scalar', name, name, SCALAR_NOTES[name]) : undefined;
}

export function annotationSymbol(name: string): LocusSymbol | undefined {
  return isKnownAnnotation(name)
    ? builtIn('annotation', `@${name}`, ANNOTATION_USAGE[name], ANNOTATION_NOTES[name])
    : undefined;
}

export function builtInComponent(name: string): LocusSymbol | undefined {
  const params = BUILT_IN_COMPONENTS.get(name);
  const listed = [...(params ?? [])].map((param) => `\`${param}\``).join(', ');
  return params && builtIn('component', name, `component ${name}`, `Built in. It takes ${listed}.`);
}
