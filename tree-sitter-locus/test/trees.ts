// Compares the trees of two parsers, on real programs and on damaged ones.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { globSync } from 'tinyglobby';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../tools/process.ts';
import { FlatTree, ROOT } from '../engine/flat-tree.ts';
import { parse } from '../engine/parser.ts';

const PROGRAMS = globSync(['examples/**/*.locus', 'packages/*/test/**/*.locus', 'tree-sitter-locus/test/**/*.locus'], {
  cwd: REPOSITORY,
  absolute: true,
})
  .sort()
  .map((path) => readFileSync(path, 'utf8'));

function engineNodes(source) {
  const tree = new FlatTree(parse(source).words, source);
  return [ROOT, ...tree.descendants(ROOT)].map(
    (node) =>
      `${tree.field(node)} ${tree.kind(node)} ${tree.start(node)}-${tree.end(node)} ${tree.children(node).length}`,
  );
}

/** The nodes that the engine keeps, from a tree of either binding. */
function bindingNodes(node, field = '') {
  const children = node.children
    .map((child, index) => [child, node.fieldNameForChild(index) ?? ''])
    .filter(([child, name]) => name || child.isNamed || child.isMissing);
  return [
    `${field} ${node.type} ${node.startIndex}-${node.endIndex} ${children.length}`,
    ...children.flatMap(([child, name]) => bindingNodes(child, name)),
  ];
}

export function assertSameTrees(parseWithBinding, { damaged }) {
  const compare = (source) => assert.equal(bindingNodes(parseWithBinding(source).rootNode), engineNodes(source));
  assert.ok(PROGRAMS.length > 5);
  if (!damaged)
    return PROGRAMS.flatMap((source) => [source, `// é 😀\r\n${source.replaceAll('\n', '\r\n')}`]).forEach(compare);
  const insertion = fc.constantFrom('', '{', '}', '<', '"', '`', '😀', '\n', '/*', ' if ');
  const property = fc.property(
    fc.constantFrom(...PROGRAMS),
    fc.nat(5000),
    fc.nat(8),
    insertion,
    (source, where, length, text) => {
      const start = where % source.length;
      compare(`${source.slice(0, start)}${text}${source.slice(start + length)}`.toWellFormed());
    },
  );
  fc.assert(property, { seed: 5, numRuns: 150 });
}
