import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { REPOSITORY, run, succeeds } from '../process.ts';

export const GRAMMAR = join(REPOSITORY, 'tree-sitter-locus');

/** Keep equal to `tree-sitter-cli` in the grammar's package.json: each version prints its own parser. */
const CLI_VERSION = '0.27.0';
const CARGO_ROOT = join(homedir(), '.cache', 'locus', `tree-sitter-${CLI_VERSION}`);
const CLI_CANDIDATES = [
  ...(process.env['TREE_SITTER_CLI'] ? [process.env['TREE_SITTER_CLI']] : []),
  join(GRAMMAR, 'node_modules', 'tree-sitter-cli', 'tree-sitter'),
  join(CARGO_ROOT, 'bin', 'tree-sitter'),
];

/** The name of the wasm section that says which sources a module was built from. */
export const STAMP_SECTION = 'locus-sources';

/** What each module is made of, with the files that others include. */
export const WASM_SOURCES = {
  'tree-sitter-locus.wasm': ['src/parser.c', 'src/scanner.c'],
  'engine/engine.wasm': ['src/parser.c', 'src/scanner.c', 'engine/engine.c', 'engine/flatten.h', 'engine/grammar.c'],
};

export function sourceStamp(sources: string[]): string {
  const hash = createHash('sha256');
  for (const source of sources) hash.update(readFileSync(join(GRAMMAR, source)));
  return hash.digest('hex');
}

function findCli(): string | undefined {
  return CLI_CANDIDATES.find((path) => succeeds(path, ['--version']));
}

export function installPackages(): void {
  if (existsSync(join(GRAMMAR, 'node_modules', 'tree-sitter'))) return;
  run('npm', ['run', '-s', 'pretest:grammar']);
}

/** The npm package downloads its binary; where that is not possible, Cargo compiles it. */
export function installCli(): string {
  installPackages();
  const cliPackage = join(GRAMMAR, 'node_modules', 'tree-sitter-cli');
  if (!findCli()) succeeds(process.execPath, ['install.js'], { cwd: cliPackage, timeout: 60_000 });
  if (!findCli()) {
    const flags = ['--version', CLI_VERSION, '--locked', '--no-default-features', '--root', CARGO_ROOT];
    // Optimising it takes minutes, and saves a second for each run.
    const env = { ...process.env, CARGO_PROFILE_RELEASE_OPT_LEVEL: '0', CARGO_PROFILE_RELEASE_LTO: 'off' };
    run('cargo', ['install', 'tree-sitter-cli', '--quiet', ...flags], { env });
  }
  const cli = findCli();
  if (!cli) throw new Error('tree-sitter was installed but does not start.');
  return cli;
}

/** Compiles the `tree-sitter` package (unless its prebuilt binary loads) and this grammar's binding. */
export function buildNativeBinding(): void {
  installPackages();
  if (!succeeds(process.execPath, ['-e', 'require("tree-sitter")'], { cwd: GRAMMAR })) {
    nodeGyp(join(GRAMMAR, 'node_modules', 'tree-sitter'));
  }
  nodeGyp(GRAMMAR);
}

function nodeGyp(cwd: string): void {
  // `npm exec` puts npm's own node-gyp on the path.
  run('npm', ['exec', '--call', 'node-gyp rebuild --jobs max --silent'], {
    cwd,
    // Only tests load it, and optimising would double the time that it takes to compile.
    env: { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}
