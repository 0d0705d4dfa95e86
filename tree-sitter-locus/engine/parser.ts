import { readFileSync } from 'node:fs';
import { SYMBOL_NAMES, type NodeKind } from './symbols.ts';

/** A place where the parser could not go on and began to recover. */
export interface ParseFailure {
  /** The offset after the last token that fitted. */
  offset: number;
  expected: NodeKind[];
}

export interface ParseResult {
  /** The words of a `FlatTree`. */
  words: Uint32Array;
  depth: number;
  failures: ParseFailure[];
}

interface EngineExports {
  memory: WebAssembly.Memory;
  source_buffer(length: number): number;
  parse(): number;
}

const HEADER_WORDS = 3;

// Holds scratch memory only: nothing of one parse is visible in the next.
let engine: EngineExports | undefined;

function startEngine(): EngineExports {
  const module = new WebAssembly.Module(readFileSync(new URL('engine.wasm', import.meta.url)));
  // libc links in file and clock calls for the runtime's debug output, which stays switched off.
  const unsupported = (): number => 52;
  const wasi = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, unsupported]));
  const { exports } = new WebAssembly.Instance(module, { wasi_snapshot_preview1: wasi });
  return exports as unknown as EngineExports;
}

function readFailures(words: Uint32Array): ParseFailure[] {
  const failures: ParseFailure[] = [];
  for (let index = 0; index < words.length;) {
    const [offset = 0, count = 0] = words.subarray(index, index + 2);
    const symbols = words.subarray(index + 2, (index += 2 + count));
    failures.push({ offset, expected: Array.from(symbols, (symbol) => SYMBOL_NAMES[symbol] ?? 'ERROR') });
  }
  return failures;
}

export function parse(source: string): ParseResult {
  engine ??= startEngine();
  const input = engine.source_buffer(source.length) >>> 0;
  Buffer.from(engine.memory.buffer, input, source.length * 2).write(source, 'utf16le');
  const output = engine.parse() >>> 0;
  const result = new Uint32Array(engine.memory.buffer, output);
  const [nodeWords = 0, failureWords = 0, depth = 0] = result.subarray(0, HEADER_WORDS);
  const nodesEnd = HEADER_WORDS + nodeWords;
  return {
    words: result.slice(HEADER_WORDS, nodesEnd),
    depth,
    failures: readFailures(result.subarray(nodesEnd, nodesEnd + failureWords)),
  };
}
