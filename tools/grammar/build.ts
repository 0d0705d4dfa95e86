// Regenerates all that is committed from grammar.js: the parser, both wasm modules and the symbol table.
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../process.ts';
import { printSymbols } from './symbols.ts';
import { GRAMMAR, STAMP_SECTION, WASM_SOURCES, installCli, sourceStamp } from './toolchain.ts';

const CLANG = process.env['WASM_CLANG'] ?? 'clang-19';
const RUNTIME = 'node_modules/tree-sitter/vendor/tree-sitter/lib';

// Each process compiles the engine again, which takes longer at -O3 than that saves in a thousand files.
const FLAGS: Record<keyof typeof WASM_SOURCES, string> = {
  'tree-sitter-locus.wasm':
    '-Os -fPIC -shared -nostdlib -fvisibility=hidden -Wl,--export=tree_sitter_locus -Wl,--allow-undefined',
  'engine/engine.wasm': `-Os -flto -DNDEBUG -mbulk-memory -nostartfiles -Wl,-z,stack-size=1048576 -Wl,--stack-first -I ${RUNTIME}/src -I ${RUNTIME}/include`,
};

function customSection(name: string, content: string): Buffer {
  // Both lengths are under 128, so each takes one byte.
  const body = Buffer.concat([Buffer.of(name.length), Buffer.from(name + content)]);
  return Buffer.concat([Buffer.of(0, body.length), body]);
}

run(installCli(), ['generate'], { cwd: GRAMMAR });

for (const output of ['tree-sitter-locus.wasm', 'engine/engine.wasm'] as const) {
  const sources = WASM_SOURCES[output];
  const common = ['--target=wasm32-wasi', '-Wl,--no-entry', '-Wl,--strip-debug', '-I', 'src'];
  const included = sources.includes('engine/grammar.c') ? ['src/parser.c', 'engine/flatten.h'] : [];
  const units = sources.filter((file) => !included.includes(file));
  run(CLANG, [...common, ...FLAGS[output].split(' '), ...units, '-o', output], { cwd: GRAMMAR });
  appendFileSync(join(GRAMMAR, output), customSection(STAMP_SECTION, sourceStamp(sources)));
}

writeFileSync(join(GRAMMAR, 'engine/symbols.ts'), await printSymbols(join(GRAMMAR, 'tree-sitter-locus.wasm')));
