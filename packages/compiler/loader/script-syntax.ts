import type { Node, Program } from '@babel/types';
import { attempt, library } from '../base/index.ts';

// For reading a configuration or a plugin without running it.

/** Undefined if it has a syntax error. */
export function parseScript(path: string, text: string): Program | undefined {
  const plugins = [
    ...(/\.[mc]?tsx?$/.test(path) ? (['typescript', 'decorators'] as const) : []),
    ...(path.endsWith('x') ? (['jsx'] as const) : []),
  ];
  const options = {
    sourceType: 'unambiguous',
    errorRecovery: true,
    attachComment: false,
    allowAwaitOutsideFunction: true,
    plugins,
  } as const;
  return attempt(() => library('@babel/parser').parse(text, options).program);
}

export function textOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  return node?.type === 'TemplateLiteral' && node.expressions.length === 0 ? node.quasis[0]?.value.cooked : undefined;
}

export function unwrapped(node: Node): Node {
  return node.type === 'TSAsExpression' || node.type === 'TSSatisfiesExpression' ? unwrapped(node.expression) : node;
}

export function keyOf(node: Node): string | undefined {
  return 'key' in node ? (node.key.type === 'Identifier' ? node.key.name : textOf(node.key)) : undefined;
}
