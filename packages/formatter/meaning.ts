import { startOf } from '../compiler/ast/index.ts';
import { isRecord } from '../compiler/base/index.ts';
import { splitCss } from '../compiler/check/index.ts';
import { RULES, Reporter, type Finding } from '../compiler/diagnostics/index.ts';
import { FlatTree, ROOT, parseFile } from '../compiler/syntax/index.ts';

interface Reading {
  tree: FlatTree;
  /** Equal for two texts that have the same AST, problems and comments, wherever those stand. */
  meaning: string;
}

const WITH_COMMENTS = new Set(['comment', 'markup_comment', 'css']);

function withoutLayout(key: string, value: unknown): unknown {
  if (isRecord(value) && 'file' in value && 'line' in value && 'column' in value) return undefined;
  return key === 'css' && typeof value === 'string' ? splitCss(value).map(({ head, block }) => [head, block]) : value;
}

function commentsOf(tree: FlatTree): string[] {
  return tree
    .descendants(ROOT)
    .filter((node) => WITH_COMMENTS.has(tree.kind(node)))
    .map((node) => tree.text(node).replace(tree.kind(node) === 'css' ? /[\s;]+/g : /\s+/g, ''));
}

/** Parses as a build does. */
export function readMeaning(file: string, text: string): Reading | { syntaxErrors: Finding[] } {
  const reporter = new Reporter(startOf(file));
  const { ast, words } = parseFile(file, text, reporter);
  const syntaxErrors = reporter.findings.filter(
    ({ rule }) => RULES[rule].code === 'parse_error' && RULES[rule].severity === 'error',
  );
  if (!words || syntaxErrors.length > 0) return { syntaxErrors };
  const tree = new FlatTree(words, text);
  const problems = reporter.findings.map(({ rule }) => rule);
  return { tree, meaning: JSON.stringify([ast, problems, commentsOf(tree)], withoutLayout) };
}
