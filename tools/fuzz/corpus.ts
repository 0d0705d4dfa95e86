import { readFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { RULES } from '../../packages/compiler/diagnostics/rules/index.ts';
import { REPOSITORY } from '../process.ts';
import { DEEP, VALID, WRONG } from './shapes.ts';

function read(...patterns: string[]): string[] {
  return globSync(patterns, { cwd: REPOSITORY, absolute: true })
    .sort()
    .map((path) => readFileSync(path, 'utf8'));
}

/** The programs that mutations start from: long ones that use everything, and short ones that each use one thing. */
export function readCorpus(): { long: string[]; short: string[] } {
  const grammarCases = read('tree-sitter-locus/test/corpus/*.txt').flatMap((text) =>
    Array.from(text.matchAll(/^=+\n\n([^]*?)^---/gm), ([, source = '']) => source),
  );
  return {
    long: [
      ...read('packages/{compiler,formatter}/test/fixtures/*.locus', 'e2e/fixtures/*.locus'),
      read('examples/*/src/*.locus')
        .join('')
        .replace(/^import .*/gm, ''),
      read('packages/language-server/test/fixtures/*.locus')
        .join('')
        .replace(/^import .*/gm, ''),
    ],
    short: [
      ...grammarCases,
      ...Object.values(RULES).flatMap(({ example }) => (example ? [example.wrong, example.right] : [])),
      ...[VALID, WRONG, DEEP].flatMap((shapes) => Object.values(shapes).map((shape) => shape(2))),
    ],
  };
}
