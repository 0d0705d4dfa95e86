import { basename, extname } from 'node:path';
import type { ArrayExpression, ObjectExpression } from '@babel/types';
import { attempt, library } from '../compiler/base/index.ts';
import { keyOf } from '../compiler/loader/index.ts';
import { SCRIPT_EXTENSIONS } from '../compiler/project/index.ts';
import { COMMENTS, append, quoteLike, readConfigScript, spanOf, type Span } from './script-edits.ts';

// Adds a plugin to a configuration by inserting text, so that all else in it stays as it was.

function inScript(path: string, text: string, source: string): string | undefined {
  const { exported: config, valueOf } = readConfigScript(path, text);
  const quoted = quoteLike(text, source);
  const add = (node: ArrayExpression | ObjectExpression, member: string): string => {
    const last = (node.type === 'ArrayExpression' ? node.elements : node.properties).at(-1);
    return append(text, spanOf(node), last ? spanOf(last) : undefined, member, true);
  };

  if (config?.type === 'ArrayExpression') return add(config, quoted);
  if (config?.type !== 'ObjectExpression')
    return text.replace(COMMENTS, '').trim() === '' ? text + newConfiguration(source) : undefined;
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
  return `export default [${quoteLike('', source)}];\n`;
}

/** Undefined if the list of plugins is computed, or the file does not parse. */
export function withPlugin(path: string, text: string, source: string): string | undefined {
  if (SCRIPT_EXTENSIONS.includes(extname(path))) return inScript(path, text, source);
  return attempt(() =>
    path.endsWith('.json') || /^\s*[{[]/.test(text) ? inJson(path, text, source) : inYaml(text, source),
  );
}
