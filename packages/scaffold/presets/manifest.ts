import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { describeCause, isRecord } from '../../compiler/base/index.ts';
import { requiresShape } from '../../compiler/commands/index.ts';
import { nearest } from '../../compiler/diagnostics/index.ts';
import { ScaffoldError } from '../names.ts';
import { shown } from './errors.ts';
import { parseJson, positionOf, type JsonPath } from './json.ts';
import { textOf } from './text.ts';

const text = z.string().optional();
const flag = z.boolean().optional();
const number = z.number().optional();

export const FILE_OPTIONS = z.object({ inject: z.array(z.string()).optional(), packPath: text, openFile: flag });

const FIELD_OPTIONS = z.object({
  type: z.enum(['textInput', 'numberInput', 'switch', 'fileInput', 'selectInput']).optional(),
  default: z.union([z.string(), z.number(), z.boolean(), z.null()], 'expected text, a number or a boolean').optional(),
  // Published presets also write "true".
  optional: z.union([z.boolean(), z.stringbool()], 'expected true or false').optional(),
  validate: z.array(z.enum(['required', 'alphanumeric', 'lowercase', 'numeric'])).optional(),
  min: number,
  max: number,
  step: z.number().positive().optional(),
  accept: text,
  multiple: flag,
  options: z
    .union(
      [
        z.array(z.union([z.string(), z.object({ text: z.string(), value: z.string() })])).min(1),
        z.object({ fileType: z.string(), cacheKey: z.string() }),
      ],
      'expected a list of strings or of { "text", "value" }, or { "fileType", "cacheKey" }',
    )
    .optional(),
});

const FIELD = z.tuple(
  [
    z.string(),
    z.string().min(1),
    FIELD_OPTIONS.refine(({ type, options }) => type !== 'selectInput' || options, 'expected "options"').optional(),
  ],
  'expected [label, VARIABLE, options?]',
);

const TEMPLATE = z.tuple(
  [z.string(), z.string(), FILE_OPTIONS.optional()],
  'expected [template, destination, options?]',
);

const MANIFEST = z.object({
  name: z.string().min(1),
  description: text,
  icon: text,
  category: z.string(),
  requires: requiresShape().optional(),
  showIfDisabled: flag,
  additionalModels: z.record(z.string(), z.unknown()).default({}),
  fields: z.array(FIELD).default([]),
  createFiles: z
    .array(z.union([z.string(), TEMPLATE], 'expected a script, or [template, destination, options?]'))
    .default([]),
  expandFiles: z.array(TEMPLATE).default([]),
});

export type FileOptions = z.infer<typeof FILE_OPTIONS>;
export type FieldOptions = z.infer<typeof FIELD_OPTIONS>;

export interface Manifest extends z.infer<typeof MANIFEST> {
  /** `file:line:column` of a member. */
  placeOf(path: JsonPath): string;
}

export function describeIssue({ issues: [issue] }: z.ZodError, whole: string): string {
  const member = z.core.toDotPath(issue?.path ?? []);
  return `${member ? `'${member}'` : whole} is wrong: ${issue?.message.replace(/^Invalid \w+: /, '')}.`;
}

export function readManifest(path: string): Manifest {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new ScaffoldError(`${shown(path)} cannot be read: ${describeCause(error)}.`);
  }
  const source = textOf(bytes, shown(path));
  const placeOf = (member: JsonPath): string => `${shown(path)}:${positionOf(source, member)}`;
  const given = parseJson(source, shown(path));
  // Published presets have further keys, so only a near miss is refused.
  for (const key of isRecord(given) ? Object.keys(given) : []) {
    const near = Object.hasOwn(MANIFEST.shape, key) ? undefined : nearest(key, Object.keys(MANIFEST.shape));
    if (near) throw new ScaffoldError(`${placeOf([key])}: A manifest has no '${key}'. Did you mean '${near}'?`);
  }
  const { data, error } = MANIFEST.safeParse(given);
  if (data) return { ...data, placeOf };
  const member = error.issues[0]?.path.filter((part) => typeof part !== 'symbol') ?? [];
  throw new ScaffoldError(`${placeOf(member)}: ${describeIssue(error, 'The manifest')}`);
}
