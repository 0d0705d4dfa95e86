import { setFlagsFromString } from 'node:v8';

/** Less than this is parsed before the optimiser has compiled the parser, and the process would wait for it. */
const SHORT_PARSE_CHARACTERS = 200_000;
const WASM_BUDGETS = { short: 1e9, usual: 1.8e6 };

/**
 * A build is over before deep inlining pays for itself: by default a third of its processor time goes into optimising code.
 * The setting holds for the whole process, so only the command and the batch executor may call this. Call it late: each
 * module of Node's own that is loaded afterwards has to be compiled, since its bytecode is for other flags.
 */
export function tuneForShortRuns(characters = Infinity): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  // These are for Node 20. A flag that a later V8 has dropped would print an error.
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--semi-space-growth-factor=16');
  setFlagsFromString(`--wasm-tiering-budget=${WASM_BUDGETS[characters < SHORT_PARSE_CHARACTERS ? 'short' : 'usual']}`);
}
