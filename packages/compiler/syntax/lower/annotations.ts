import type {
  Argument,
  Attribute,
  CustomAttribute,
  Expression,
  JsonValue,
  KnownAttribute,
  Loc,
} from '../../ast/index.ts';
import type { SyntaxNode } from '../tree.ts';
import { constantValue, constantValues, writtenNumber } from './constants.ts';
import { lowerArguments, lowerExpression } from './expressions.ts';
import type { Lowering } from './lowering.ts';

/** `@name(args)`, or the older `(name: value)`. */
export interface Annotation {
  name: string;
  args: Argument[];
  loc: Loc;
}

export const ANNOTATION_USAGE: Record<KnownAttribute['kind'], string> = {
  id: '@id',
  unique: '@unique',
  email: '@email',
  discriminator: '@discriminator',
  json: '@json',
  opaque: '@opaque',
  default: '@default(0), @default("text") or @default(now())',
  map: '@map("column_name")',
  min: '@min(0)',
  max: '@max(100)',
  length: '@length(1, 80) or @length(min: 1, max: 80)',
  pattern: '@pattern("^[a-z]+$")',
  enum: '@enum("draft", "live")',
  message: '@message("text")',
  policy: '@policy("role")',
};

export function isKnownAnnotation(name: string): name is KnownAttribute['kind'] {
  return Object.hasOwn(ANNOTATION_USAGE, name);
}

export function readAnnotation(cx: Lowering, node: SyntaxNode): Annotation {
  const { name, loc } = cx.declared(node);
  if (cx.tree.kind(node) === 'annotation') return { name: name.slice(1), args: lowerArguments(cx, node), loc };
  const value: Expression | undefined = cx.optional(node, 'value', lowerExpression);
  return { name, args: value ? [value] : [], loc };
}

export function lowerAttributes(cx: Lowering, annotations: Annotation[]): Attribute[] {
  return annotations.map((annotation) => lowerAttribute(cx, annotation)).filter((found) => found !== undefined);
}

function lowerAttribute(cx: Lowering, annotation: Annotation): Attribute | undefined {
  const { name, args, loc } = annotation;
  if (!isKnownAnnotation(name)) return { kind: name, name, args: customArguments(args), loc };
  const attribute = knownAttribute(name, annotation);
  if (!attribute)
    cx.reporter.report(
      'invalid-annotation',
      loc,
      `The arguments of @${name} do not fit. Write it like ${ANNOTATION_USAGE[name]}.`,
    );
  return attribute;
}

function knownAttribute(kind: KnownAttribute['kind'], { args, loc }: Annotation): KnownAttribute | undefined {
  const only = args.length === 1 ? args[0] : undefined;
  const value = only && constantValue(only);
  switch (kind) {
    case 'default':
      if (only?.kind === 'call' && only.callee.kind === 'identifier' && only.args.length === 0) {
        return { kind, value: { call: only.callee.name, args: [] }, loc };
      }
      return only && value !== undefined ? { kind, value, raw: writtenNumber(only), loc } : undefined;
    case 'map':
      return typeof value === 'string' && value !== '' ? { kind, to: value, loc } : undefined;
    case 'min':
    case 'max':
      return typeof value === 'number' ? { kind, value, loc } : undefined;
    case 'pattern':
    case 'message':
    case 'policy':
      return typeof value === 'string' ? { kind, value, loc } : undefined;
    case 'enum': {
      const values = Array.isArray(value) ? value : constantValues(args);
      return values?.length && values.every((item) => typeof item === 'string') ? { kind, values, loc } : undefined;
    }
    case 'length':
      return lengthAttribute(args, loc);
    default:
      return args.length === 0 ? { kind, loc } : undefined;
  }
}

function lengthAttribute(args: Argument[], loc: Loc): KnownAttribute | undefined {
  const bounds: { min?: number; max?: number } = {};
  for (const [index, argument] of args.entries()) {
    // One bare number could mean either bound.
    const name = argument.kind === 'named' ? argument.name : args.length === 2 && ['min', 'max'][index];
    const value = constantValue(argument.kind === 'named' ? argument.value : argument);
    if ((name !== 'min' && name !== 'max') || name in bounds || typeof value !== 'number') return undefined;
    bounds[name] = value;
  }
  return args.length > 0 ? { kind: 'length', ...bounds, loc } : undefined;
}

/** An argument that is not a constant is handed over as its syntax tree. */
function customArguments(args: Argument[]): CustomAttribute['args'] {
  const valueOf = (node: Argument): JsonValue | Argument => {
    const constant = constantValue(node);
    return constant === undefined ? node : constant;
  };
  const positional = args.filter((argument) => argument.kind !== 'named').map(valueOf);
  const named = args
    .filter((argument) => argument.kind === 'named')
    .map(({ name, value }) => [name, valueOf(value)] as const);
  return named.length > 0 ? [...positional, Object.fromEntries(named)] : positional;
}
