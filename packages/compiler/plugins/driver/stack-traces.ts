import { basename, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { isNativeError } from 'node:util/types';
import { attempt } from '../../base/index.ts';
import type { Thrown } from '../../diagnostics/index.ts';
import { positionInSource, withSourceNames, type CompiledModule, type Position } from '../../loader/index.ts';
import { isCompilerFile } from './compiler-files.ts';

type Frame = Thrown['frames'][number];

/** Causes can form a chain of any length. */
const MAX_CAUSES = 20;

/** V8 keeps 10 frames, which Node's own and the wrappers around them can use up before the plugin's line. */
const MIN_FRAMES = 40;

/** Call it once for the thread. */
export function deepenStacks(): void {
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, MIN_FRAMES);
}

/** For a problem at a place that no call leads to, such as an `import` statement. */
export class PlacedError extends Error {
  readonly #frame: Frame;

  constructor(message: string, filePath: string, { line, column }: Position) {
    super(message);
    this.#frame = { name: undefined, filePath, line, column };
  }

  get frame(): Frame {
    return this.#frame;
  }
}

function isError(value: unknown): value is Error {
  return value instanceof Error || isNativeError(value);
}

function summaryOf(value: unknown): string {
  if (isError(value)) return withSourceNames(`${value.name}: ${value.message}`);
  return typeof value === 'string' ? value : inspect(value);
}

/** Reads the stacks of plugin code's errors: in the lines of its sources, and without the frames of the compiler, Nx and Node. */
export class StackTraces {
  private readonly modules = new Map<string, { path: string; compiled: CompiledModule }>();

  /** The name that a module's code is to have in stacks. Its path would not do, since Node may load that file too. */
  nameFor(path: string, compiled: CompiledModule): string {
    const name = `locus-module-${this.modules.size}/${basename(path).replace(/[^\w.-]/g, '_')}`;
    this.modules.set(name, { path, compiled });
    return name;
  }

  framesOf(error: unknown): Frame[] {
    if (!isError(error) || typeof error.stack !== 'string') return [];
    // A message may quote another stack.
    const calls = error.stack
      .replace(error.message, '')
      .matchAll(/^\s+at (?:async )?(?:(.*?) \()?(.+?):(\d+):(\d+)\)?$/gm);
    const frames = Array.from(calls).flatMap(
      ([, name, file = '', line, column]) =>
        this.frameAt(name, file, { line: Number(line), column: Number(column) }) ?? [],
    );
    return error instanceof PlacedError ? [error.frame, ...frames] : frames;
  }

  /** The error, then its causes and the parts of an `AggregateError`. Empty for a thrown value that has no stack. */
  describe(error: unknown): Thrown[] {
    const chain = new Set(isError(error) ? [error as unknown] : []);
    for (const link of chain) {
      if (!isError(link) || chain.size > MAX_CAUSES) continue;
      if (link.cause !== undefined) chain.add(link.cause);
      if (link instanceof AggregateError) for (const part of link.errors.slice(0, MAX_CAUSES)) chain.add(part);
    }
    return Array.from(chain, (link) => ({ summary: summaryOf(link), frames: this.framesOf(link) }));
  }

  private frameAt(name: string | undefined, file: string, position: Position): Frame | undefined {
    const module = this.modules.get(file);
    if (module) {
      const original = positionInSource(module.compiled, position);
      return original && { name, filePath: module.path, ...original };
    }
    const filePath = file.startsWith('file:') ? (attempt(() => fileURLToPath(file)) ?? '') : file;
    const isUsers =
      isAbsolute(filePath) && !isCompilerFile(filePath) && !/[/\\]node_modules[/\\]nx[/\\]/.test(filePath);
    return isUsers ? { name, filePath, ...position } : undefined;
  }
}
