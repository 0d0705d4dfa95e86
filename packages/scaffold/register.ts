import { basename, extname } from 'node:path';
import type { ArrayExpression, Node, ObjectExpression } from '@babel/types';
import { attempt, library } from '../compiler/base/index.ts';
import { keyOf, parseScript, unwrapped } from '../compiler/loader/index.ts';
import { SCRIPT_EXTENSIONS } from '../compiler/project/index.ts';

// Adds a plugin to a configuration by inserting text, so that all else in it stays as it was.

interface Span {
  start: number;
  end: number;
}

const COMMENTS = /\/\/.*|\/\*[^]*?\*\//g;

/** Adds a member between a pair of brackets, laid out like the one before it. */
function append(text: string, brackets: Span, last: Span | undefined, member: string, trailingComma: boolean): string {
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

function spanOf({ start, end }: Node): Span {
  return { start: start ?? 0, end: end ?? 0 };
}

function inScript(path: string, text: string, source: string): string | undefined {
  const statements = parseScript(path, text)?.body ?? [];
  const declarators = statements
    .map((node) => (node.type === 'ExportNamedDeclaration' ? node.declaration : node))
    .flatMap((node) => (node?.type === 'VariableDeclaration' ? node.declarations : []));
  function valueOf(given: Node | null | undefined, depth = 0): Node | undefined {
    const node = given ? unwrapped(given) : undefined;
    if (node?.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'defineConfig')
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
  const quoted =
    /"/.test(text.replace(COMMENTS, '').match(/['"]/)?.[0] ?? '') || /['\\]/.test(source)
      ? JSON.stringify(source)
      : `'${source}'`;
  const add = (node: ArrayExpression | ObjectExpression, member: string): string => {
    const last = (node.type === 'ArrayExpression' ? node.elements : node.properties).at(-1);
    return append(text, spanOf(node), last ? spanOf(last) : undefined, member, true);
  };

  const config = valueOf(statements.flatMap(exported).at(-1));
  if (config?.type === 'ArrayExpression') return add(config, quoted);
  if (config?.type !== 'ObjectExpression')
    return statements.length === 0 && text.replace(COMMENTS, '').trim() === ''
      ? text + newConfiguration(source)
      : undefined;
  const plugins = config.properties.find((property) => keyOf(property) === 'plugins');
  // An object with other keys is a plugin itself, and a spread may hold the list.
  if (!plugins)
    return config.properties.every((property) => keyOf(property) === 'inputs')
      ? add(config, `plugins: [${quoted}]`)
      : undefined;
  const list = plugins.type === 'ObjectProperty' ? valueOf(plugins.value) : undefined;
  return list?.type === 'ArrayExpression' ? add(list, quoted) : undefined;
}

function inJson(path: string, text: string, source: string): string | undefined {
  const { parseTree, findNodeAtLocation } = library('jsonc-parser');
  const root = parseTree(text, [], { allowTrailingComma: true });
  const config = root && basename(path) === 'package.json' ? findNodeAtLocation(root, ['locus']) : root;
  const holder = config?.type === 'object' ? (findNodeAtLocation(config, ['plugins']) ?? config) : config;
  if (!holder || (holder.type !== 'array' && holder !== config) || !holder.children) return undefined;
  const span = ({ offset, length }: { offset: number; length: number }): Span => ({
    start: offset,
    end: offset + length,
  });
  const last = holder.children.at(-1);
  const quoted = JSON.stringify(source);
  return append(
    text,
    span(holder),
    last && span(last),
    holder.type === 'array' ? quoted : `"plugins": [${quoted}]`,
    false,
  );
}

function inYaml(text: string, source: string): string | undefined {
  const { parseDocument, isSeq, isMap, isNode, stringify } = library('yaml');
  const document = parseDocument(text);
  const list = isMap(document.contents) ? document.get('plugins', true) : document.contents;
  const scalar = stringify(source).trim();
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const ended = (part: string): string => (part === '' || part.endsWith('\n') ? part : part + lineEnd);
  if (document.errors.length > 0) return undefined;
  if (list === undefined || list === null) return `${ended(text)}plugins:${lineEnd}  - ${scalar}${lineEnd}`;
  if (!isSeq(list) || !list.range) return undefined;
  const [start, end] = list.range;
  const [last] = list.items
    .slice(-1)
    .flatMap((item) => (isNode(item) && item.range ? { start: item.range[0], end: item.range[1] } : []));
  if (list.flow) return append(text, { start, end }, last, JSON.stringify(source), false);
  const after = text.indexOf('\n', (last?.end ?? end) - 1) + 1 || text.length;
  return `${ended(text.slice(0, after))}${text.slice(text.lastIndexOf('\n', start) + 1, start)}- ${scalar}${lineEnd}${text.slice(after)}`;
}

export function newConfiguration(source: string): string {
  return `export default [${/['\\]/.test(source) ? JSON.stringify(source) : `'${source}'`}];\n`;
}

/** Undefined if the list of plugins is computed, or the file does not parse. */
export function withPlugin(path: string, text: string, source: string): string | undefined {
  if (SCRIPT_EXTENSIONS.includes(extname(path))) return inScript(path, text, source);
  return attempt(() =>
    path.endsWith('.json') || /^\s*[{[]/.test(text) ? inJson(path, text, source) : inYaml(text, source),
  );
}
