import type { ZodType } from 'zod';
import { library } from '../base/index.ts';
import type { CommandSchema, Requires } from './types.ts';

export type JsonPath = (string | number)[];

export class SchemaError extends Error {
  readonly path: JsonPath;

  constructor(path: JsonPath, message: string) {
    super(message);
    this.path = path;
  }
}

export function requiresShape(): ZodType<Requires> {
  const { z } = library('zod');
  const text = z.string().optional();
  const words = z.array(z.string()).optional();
  return z.object({
    targetVersion: z
      .union([z.tuple([z.enum(['<', '<=', '=', '==', '>=', '>']), z.string()]), z.object({ min: text, max: text })])
      .optional(),
    packTypes: words,
    experimentalGameplay: words,
    dependencies: words,
    matchAll: z.boolean().optional(),
  });
}

function schemaShape(): ZodType<CommandSchema> {
  const { z } = library('zod');
  const text = z.string().optional();
  const flag = z.boolean().optional();
  const words = z.array(z.string()).optional();
  const argument = z.object({
    type: text,
    argumentName: text,
    description: text,
    isOptional: flag,
    allowMultiple: flag,
    additionalData: z
      .object({
        values: words,
        schemaReference: text,
        supportsNegation: flag,
        multipleInstancesAllowed: z.enum(['always', 'whenNegated', 'never']).optional(),
      })
      .optional(),
  });
  const command = z.object({
    commandName: z.string().min(1),
    description: text,
    arguments: z.array(argument).optional(),
  });
  const group = z.object({
    requires: requiresShape().optional(),
    commands: z.array(command).optional(),
    subcommands: z.array(z.object({ commandName: z.string(), commands: z.array(command) })).optional(),
    selectorArguments: z.array(argument.extend({ argumentName: z.string() })).optional(),
  });
  return z
    .object({
      $customTypes: z.record(z.string(), z.array(argument).min(1)).optional(),
      vanilla: z.array(group).optional(),
    })
    .refine(({ $customTypes, vanilla }) => $customTypes ?? vanilla, 'expected { "vanilla": [{ "commands": [...] }] }');
}

/** Members that it does not know are dropped. */
export function checkShape(data: unknown): CommandSchema {
  const { data: schema, error } = schemaShape().safeParse(data);
  if (schema) return schema;
  const { path = [], message = '' } = error.issues[0] ?? {};
  throw new SchemaError(
    path.filter((part) => typeof part !== 'symbol'),
    message.replace(/^Invalid \w+: /, ''),
  );
}
