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
  parse_edited(tree: number, ...edit: number[]): number;
  flat_tree(tree: number, isOutline: number): number;
  subtree(tree: number, start: number, end: number): number;
  delete_tree(tree: number): void;
}

const HEADER_WORDS = 3;

// Holds scratch memory and the kept trees: nothing else of one parse is visible in the next.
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

function engineWith(source: string): EngineExports {
  engine ??= startEngine();
  const input = engine.source_buffer(source.length) >>> 0;
  Buffer.from(engine.memory.buffer, input, source.length * 2).write(source, 'utf16le');
  return engine;
}

function readResult({ memory }: EngineExports, address: number): ParseResult {
  const result = new Uint32Array(memory.buffer, address >>> 0);
  const [nodeWords = 0, failureWords = 0, depth = 0] = result.subarray(0, HEADER_WORDS);
  const nodesEnd = HEADER_WORDS + nodeWords;
  return {
    words: result.slice(HEADER_WORDS, nodesEnd),
    depth,
    failures: readFailures(result.subarray(nodesEnd, nodesEnd + failureWords)),
  };
}

export function parse(source: string): ParseResult {
  const loaded = engineWith(source);
  return readResult(loaded, loaded.parse());
}

/** An offset, with its row and column from 0. */
export type Point = [offset: number, row: number, column: number];

export type TreeEdit = [start: Point, oldEnd: Point, newEnd: Point];

/** A tree that stays in the engine until it is deleted. It never has an error, since recovery depends on earlier trees. */
export class KeptTree {
  private readonly engine: EngineExports;
  private readonly address: number;

  private constructor(owner: EngineExports, address: number) {
    this.engine = owner;
    this.address = address;
  }

  /** Undefined for a source with a syntax error. What the edit leaves of the old tree is used again. */
  static parse(source: string, old?: { tree: KeptTree; edit: TreeEdit }): KeptTree | undefined {
    const loaded = engineWith(source);
    const address = loaded.parse_edited(old?.tree.address ?? 0, ...(old?.edit.flat() ?? []));
    return address === 0 ? undefined : new KeptTree(loaded, address);
  }

  words(): Uint32Array {
    return readResult(this.engine, this.engine.flat_tree(this.address, 0)).words;
  }

  /** The words of a `FlatTree` whose declarations and entities have no children. */
  outline(): Uint32Array {
    return readResult(this.engine, this.engine.flat_tree(this.address, 1)).words;
  }

  /** The node of the outline that has these ends, as the root of a tree. */
  subtree(start: number, end: number): ParseResult {
    return readResult(this.engine, this.engine.subtree(this.address, start, end));
  }

  delete(): void {
    this.engine.delete_tree(this.address);
  }
}
