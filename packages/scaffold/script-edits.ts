import type { Node } from '@babel/types';
import { parseScript, unwrapped } from '../compiler/loader/index.ts';

// Finds what a configuration script exports, and adds to it by inserting text, so that all else stays as it was.

export interface Span {
  start: number;
  end: number;
}

export const COMMENTS = /\/\/.*|\/\*[^]*?\*\//g;

/** Adds a member between a pair of brackets, laid out like the one before it. */
export function append(
  text: string,
  brackets: Span,
  last: Span | undefined,
  member: string,
  trailingComma: boolean,
): string {
  const [open, close] = [brackets.start + 1, brackets.end - 1];
  const from = last?.end ?? open;
  const gap = text.slice(from, close);
  const hasComma = gap.replace(COMMENTS, '').includes(',');
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const indentAt = (offset: number): string =>
    /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1))?.[0] ?? '';
  const [kept, closing] = [gap.trimEnd(), gap.slice(gap.trimEnd().length)];
  const before = text.slice(0, from) + (last && !hasComma ? ',' : '') + kept;
  if (!closing.includes('\n')) return `${before}${last || kept ? ' ' : closing}${member}${closing}${text.slice(close)}`;
  const indent = last ? indentAt(last.start) : `${indentAt(close)}  `;
  return `${before}${lineEnd}${indent}${member}${(last ? hasComma : trailingComma) ? ',' : ''}${closing}${text.slice(close)}`;
}

export function spanOf({ start, end }: Node): Span {
  return { start: start ?? 0, end: end ?? 0 };
}

/** A string literal in the quotes that the script uses. */
export function quoteLike(text: string, value: string): string {
  const [firstQuote] = /['"]/.exec(text.replace(COMMENTS, '')) ?? [];
  return firstQuote === '"' || /['\\]/.test(value) ? JSON.stringify(value) : `'${value}'`;
}

export interface ConfigScript {
  /** Undefined if the script has no default export, or does not parse. */
  exported: Node | undefined;
  /** Looks through the script's own constants, type assertions and `defineConfig` of one argument. */
  valueOf: (node: Node | null | undefined) => Node | undefined;
}

export function readConfigScript(path: string, text: string): ConfigScript {
  const statements = parseScript(path, text)?.body ?? [];
  const declarators = statements
    .map((node) => (node.type === 'ExportNamedDeclaration' ? node.declaration : node))
    .flatMap((node) => (node?.type === 'VariableDeclaration' ? node.declarations : []));
  function valueOf(given: Node | null | undefined, depth = 0): Node | undefined {
    const node = given ? unwrapped(given) : undefined;
    if (
      node?.type === 'CallExpression' &&
      node.callee.type === 'Identifier' &&
      node.callee.name === 'defineConfig' &&
      node.arguments.length === 1
    )
      return valueOf(node.arguments[0], depth);
    if (node?.type !== 'Identifier' || depth > declarators.length) return node;
    return valueOf(declarators.find(({ id }) => id.type === 'Identifier' && id.name === node.name)?.init, depth + 1);
  }
  function exported(node: Node): Node[] {
    if (node.type === 'ExportDefaultDeclaration') return [node.declaration];
    const assignment =
      node.type === 'ExpressionStatement' && node.expression.type === 'AssignmentExpression'
        ? node.expression
        : undefined;
    return assignment && text.slice(assignment.left.start ?? 0, assignment.left.end ?? 0) === 'module.exports'
      ? [assignment.right]
      : [];
  }
  return { exported: valueOf(statements.flatMap(exported).at(-1)), valueOf };
}
