import type { Element, Markup } from '../../ast/index.ts';

// An HTML parser drops the spaces in a table and adds a missing <tbody>. React does neither, and reports both as errors.

const TABLE_PARTS = /^(table|thead|tbody|tfoot|tr|colgroup)$/;

function withoutSpaces(nodes: Markup[]): Markup[] {
  return nodes.flatMap((node): Markup[] => {
    if (node.kind === 'for_each') return [{ ...node, children: withoutSpaces(node.children) }];
    if (node.kind === 'if')
      return [
        { ...node, branches: node.branches.map((branch) => ({ ...branch, children: withoutSpaces(branch.children) })) },
      ];
    return node.kind === 'text' && node.value.trim() === '' ? [] : [node];
  });
}

function isRow(node: Markup): boolean {
  if (node.kind === 'for_each') return node.children.some(isRow);
  if (node.kind === 'if') return node.branches.some(({ children }) => children.some(isRow));
  return node.kind === 'element' && node.tag === 'tr';
}

/** The children of an element, as a browser would have them. */
export function tidyTable(element: Element): Markup[] {
  if (!TABLE_PARTS.test(element.tag)) return element.children;
  const children: Markup[] = [];
  let body: Element | undefined;
  for (const child of withoutSpaces(element.children)) {
    const isPart = child.kind === 'element' && /^(thead|tbody|tfoot|caption|colgroup)$/.test(child.tag);
    if (isPart) body = undefined;
    else if (!body && element.tag === 'table' && isRow(child))
      children.push((body = { ...element, tag: 'tbody', attributes: [], children: [] }));
    (body?.children ?? children).push(child);
  }
  return children;
}
