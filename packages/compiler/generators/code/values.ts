import type { Variable } from '../../ast/index.ts';
import { isNumeric, isTextual } from '../../model/index.ts';
import { expression } from './expressions.ts';
import type { CodeModule } from './module.ts';

/** A variable's first value: the one that is written, or its type's empty one. */
export function initialValue(module: CodeModule, { type: written, value }: Variable): string {
  if (value) return expression(module, value);
  const type = written && module.program.types.resolve(written);
  if (type?.list) return '[]';
  if (type?.kind !== 'scalar' || type.optional || type.nullable) return 'null';
  return isTextual(type.name) ? '""' : isNumeric(type.name) ? '0' : type.name === 'Boolean' ? 'false' : 'null';
}
