import type { Choice, Element, Expression, Loc, Markup, MarkupAttribute } from '../../ast/index.ts';
import { reportTooDeep } from '../limits.ts';
import { MAX_DEPTH, type SyntaxNode } from '../tree.ts';
import { expressionAt, lowerExpression } from './expressions.ts';
import type { Lowering } from './lowering.ts';
import { decodeEntities, joinLines } from './text.ts';

/** Parents in which HTML allows no text, so a space between their children is only layout. */
export const WITHOUT_TEXT = new Set(['ui', 'table', 'thead', 'tbody', 'tfoot', 'tr', 'colgroup', 'select', 'optgroup']);
export const PREFORMATTED = new Set(['pre', 'textarea']);
export const CONTROL_TAGS = new Set(['if', 'elseif', 'else', 'for:each']);

/** What surrounds the markup that is being lowered. */
interface Surroundings {
  /** The nearest tag that is not `<if>` or a loop. */
  parent: string;
  preformatted: boolean;
  /** Of elements and loops. Several loops on one element are nested only in the AST. */
  depth: number;
}

export function lowerUi(cx: Lowering, node: SyntaxNode): Markup[] {
  const { tree } = cx;
  const parts = tree.children(node);
  // The tree leaves the brace out, and a comment before it may hold one too.
  let brace = tree.source.indexOf('{', tree.start(node));
  for (const part of parts) if (tree.start(part) < brace) brace = tree.source.indexOf('{', tree.end(part));
  const content = parts.filter((part) => tree.start(part) > brace);
  return lowerChildren(cx, content, undefined, { parent: 'ui', preformatted: false, depth: 0 });
}

function tagOf(cx: Lowering, element: SyntaxNode): string {
  const tag = cx.get(element, 'tag');
  return cx.tree.kind(tag) === 'each' ? 'for:each' : cx.name(tag);
}

export function reportMismatchedTag(cx: Lowering, element: SyntaxNode): boolean {
  const close = cx.tree.child(element, 'close');
  const tag = tagOf(cx, element);
  if (close === undefined || cx.name(close) === tag) return false;
  const opened = cx.loc(cx.get(element, 'tag'));
  cx.reporter.add({
    rule: 'mismatched-tag',
    loc: cx.loc(close),
    message: `Expected </${tag}> to close the element from line ${opened.line}, but found </${cx.tree.text(close)}>.`,
    related: { message: 'Opened here', loc: opened },
  });
  return true;
}

function lowerChildren(
  cx: Lowering,
  nodes: SyntaxNode[],
  edges: [number, number] | undefined,
  around: Surroundings,
): Markup[] {
  const { tree } = cx;
  const children: Markup[] = [];
  const addText = (value: string, loc: Loc): void => {
    const last = children.at(-1);
    if (last?.kind === 'text') last.value += value;
    else if (value !== '') children.push({ kind: 'text', value, loc });
  };
  // Space within a line stays. A line break is a space only between text and a neighbour.
  const addGap = (start: number, end: number, besideText: boolean): void => {
    if (start === end) return;
    const gap = tree.source.slice(start, end);
    if (around.preformatted || !gap.includes('\n')) {
      if (besideText || !WITHOUT_TEXT.has(around.parent)) addText(gap, cx.span(start, end));
    } else if (besideText && children.length > 0) addText(' ', cx.span(start, end));
  };

  let from = edges?.[0];
  let afterText = false;
  for (const node of nodes) {
    const kind = tree.kind(node);
    if (kind === 'comment' || kind === 'markup_comment') {
      from = tree.end(node);
      continue;
    }
    if (from !== undefined) addGap(from, tree.start(node), afterText || kind === 'text');
    from = tree.end(node);
    afterText = kind === 'text';
    if (kind === 'text') addText(lowerText(cx, node, around), cx.loc(node));
    else if (kind === 'element') addElement(cx, node, children, around);
    else if (cx.has(node, 'value'))
      children.push({ kind: 'interpolation', value: expressionAt(cx, node, 'value'), loc: cx.loc(node) });
  }
  if (edges && from !== undefined && nodes.length > 0) addGap(from, edges[1], false);
  return children;
}

function lowerText(cx: Lowering, node: SyntaxNode, { preformatted }: Surroundings): string {
  const text = cx.tree.text(node);
  if (text.startsWith('// ') && !preformatted) {
    cx.reporter.report(
      'comment-as-text',
      cx.loc(node),
      'This will show on the page. In markup, a // comment needs a line of its own.',
    );
  }
  return decodeEntities(preformatted ? text : joinLines(text));
}

function lowerContent(cx: Lowering, node: SyntaxNode, tag: string, around: Surroundings): Markup[] {
  const { tree } = cx;
  const parts = tree.children(node);
  const open = parts.find((part) => tree.kind(part) === 'content_start');
  const close = tree.child(node, 'close');
  if (open === undefined || close === undefined) return [];
  const inside = {
    parent: CONTROL_TAGS.has(tag) ? around.parent : tag,
    preformatted: around.preformatted || PREFORMATTED.has(tag),
    depth: around.depth,
  };
  // As in HTML, a line break that directly follows <pre> is not part of it.
  const start = tree.end(open) + Number(PREFORMATTED.has(tag) && tree.source[tree.end(open)] === '\n');
  let end = tree.source.lastIndexOf('</', tree.start(close));
  // That may be in a comment inside the closing tag.
  for (const part of parts.toReversed())
    if (tree.start(part) < end && end < tree.end(part)) end = tree.source.lastIndexOf('</', tree.start(part));
  return lowerChildren(
    cx,
    parts.filter((part) => part > open && tree.start(part) < end),
    [start, end],
    inside,
  );
}

function lowerAttribute(cx: Lowering, node: SyntaxNode): MarkupAttribute {
  const { name, loc } = cx.declared(node);
  const value = cx.optional(node, 'value', (_, child): Expression => {
    if (cx.tree.kind(child) !== 'attribute_string') return lowerExpression(cx, child);
    return { kind: 'literal', value: decodeEntities(joinLines(cx.tree.text(child).slice(1, -1))), loc: cx.loc(child) };
  });
  return { name, value: value ?? { kind: 'literal', value: true, loc }, loc };
}

function addElement(cx: Lowering, node: SyntaxNode, siblings: Markup[], around: Surroundings): void {
  reportMismatchedTag(cx, node);
  const tag = tagOf(cx, node);
  const loops = cx.all(node, 'each');
  const depth = around.depth + Math.max(1, loops.length);
  if (depth > MAX_DEPTH) return reportTooDeep(cx.reporter, cx.loc(cx.get(node, 'tag')));
  const attributes = cx.all(node, 'attribute').map((attribute) => lowerAttribute(cx, attribute));
  const element: Element = {
    kind: 'element',
    tag,
    attributes,
    children: lowerContent(cx, node, tag, { parent: around.parent, preformatted: around.preformatted, depth }),
    loc: cx.loc(cx.get(node, 'tag')),
  };
  if (tag === 'elseif' || tag === 'else') {
    if (loops.length > 0)
      cx.reporter.report('invalid-markup', element.loc, `<${tag}> cannot repeat. Put the loop inside it.`);
    return continueChoice(cx, element, siblings);
  }
  if (tag === 'for:each') refuseAttributes(cx, element, undefined);
  const content: Markup[] =
    tag === 'for:each'
      ? element.children
      : [tag === 'if' ? { kind: 'if', branches: [lowerBranch(cx, element)], loc: element.loc } : element];
  const repeated = loops.reduceRight((children, loop): Markup[] => {
    const loc = cx.loc(loop);
    const item = cx.optional(loop, 'item', (_, name) => cx.identifier(name)) ?? {
      kind: 'identifier',
      name: 'item',
      loc,
    };
    return [{ kind: 'for_each', item, list: expressionAt(cx, loop, 'list'), children, loc }];
  }, content);
  for (const child of repeated) siblings.push(child);
}

function refuseAttributes(cx: Lowering, { tag, attributes }: Element, except: MarkupAttribute | undefined): void {
  for (const { name, loc } of attributes.filter((attribute) => attribute !== except)) {
    cx.reporter.report('invalid-markup', loc, `<${tag}> does not take '${name}'. Move it to an element inside.`);
  }
}

function lowerBranch(cx: Lowering, element: Element): Choice['branches'][number] {
  const { tag, attributes, children, loc } = element;
  const condition = tag === 'else' ? undefined : attributes.find(({ name }) => name === 'condition');
  if (condition || tag === 'else') refuseAttributes(cx, element, condition);
  else cx.reporter.report('invalid-markup', loc, `<${tag}> needs a condition. Write <${tag} condition={…}>.`);
  if (condition?.value.kind === 'literal' && typeof condition.value.value === 'string') {
    cx.reporter.report(
      'invalid-markup',
      condition.value.loc,
      'A condition is an expression, not a string. Write it in braces, with no quotes around it.',
    );
  }
  return tag === 'else'
    ? { children }
    : { condition: condition?.value ?? { kind: 'literal', value: true, loc }, children };
}

function continueChoice(cx: Lowering, element: Element, siblings: Markup[]): void {
  const last = siblings.at(-1);
  if (last?.kind === 'text' && last.value.trim() === '') siblings.pop();
  const choice = siblings.at(-1);
  if (choice?.kind === 'if' && choice.branches.at(-1)?.condition) choice.branches.push(lowerBranch(cx, element));
  else
    cx.reporter.report('invalid-markup', element.loc, `<${element.tag}> must come directly after </if> or </elseif>.`);
}
