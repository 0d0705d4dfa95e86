import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The file that an argument of a node:fs function names. Undefined for a descriptor or a handle. */
export function absolutePath(target: unknown): string | undefined {
  if (target instanceof URL) return target.protocol === 'file:' ? fileURLToPath(target) : undefined;
  return typeof target === 'string' || target instanceof Uint8Array
    ? resolve(Buffer.from(target).toString())
    : undefined;
}
