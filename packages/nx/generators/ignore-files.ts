import { posix } from 'node:path';
import type { Tree } from '@nx/devkit';
import { library } from '../../compiler/base/index.ts';

/**
 * Appends to a file in gitignore's syntax the rules that it does not cover yet. A rule is a name, and holds at any depth.
 * `alsoRead` are other such files that the same tool obeys.
 */
export function addIgnoreRules(tree: Tree, path: string, rules: string[], alsoRead: string[] = []): void {
  const text = tree.read(path, 'utf8') ?? '';
  const ignored = library('ignore')().add(
    [...alsoRead.map((other) => tree.read(other, 'utf8') ?? ''), text].join('\n'),
  );
  // In a project's own file it is enough that a rule holds right there.
  const within = posix.dirname(path) === '.' ? 'any/' : '';
  const missing = rules.filter((rule) => !ignored.ignores(within + rule));
  if (missing.length === 0) return;
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const gap = text === '' || text.endsWith('\n') ? '' : lineEnd;
  tree.write(path, text + gap + missing.map((rule) => rule + lineEnd).join(''));
}
