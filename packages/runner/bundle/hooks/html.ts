import type { HTMLElement, Node } from 'node-html-parser';
import { isRecord, library } from '../../../compiler/base/index.ts';

export function parseHtml(text: string): HTMLElement {
  return library('node-html-parser').parse(text, { comment: true });
}

/** The visitors that a node is shown to, in order. */
function visitorNames(node: Node): string[] {
  const { HTMLElement: Element, CommentNode } = library('node-html-parser');
  if (!(node instanceof Element)) return [node instanceof CommentNode ? 'Comment' : 'Text'];
  // The root has no tag.
  if (!node.rawTagName) return [];
  const tag = node.rawTagName.toLowerCase().replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
  return [`${tag}Element`, 'Element'];
}

export function walkHtml(root: Node, visitors: unknown): void {
  let isStopped = false;
  function visit(node: Node): void {
    let isSkipped = false;
    const self = {
      node,
      parse: parseHtml,
      skip: () => void (isSkipped = true),
      stop: () => void (isStopped = true),
      traverse: (inner: unknown) => walkHtml(node, inner),
    };
    for (const name of visitorNames(node)) {
      const visitor = isRecord(visitors) && !isStopped ? visitors[name] : undefined;
      if (typeof visitor === 'function') Reflect.apply(visitor, self, [node]);
    }
    // A visitor may add or remove children.
    for (const child of isSkipped ? [] : Array.from(node.childNodes)) if (!isStopped) visit(child);
  }
  visit(root);
}
