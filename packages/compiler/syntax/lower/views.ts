import type { Action, Component, Page, Statement, Store, StyleOverride, Variable, View } from '../../ast/index.ts';
import { MAX_PARAMETERS } from '../limits.ts';
import type { SyntaxNode } from '../tree.ts';
import { lowerType } from './data.ts';
import { lowerExpression, lowerProperties } from './expressions.ts';
import type { Lowering } from './lowering.ts';
import { lowerUi } from './markup.ts';
import { TEXT, readSettings } from './settings.ts';
import { lowerBody } from './statements.ts';

export function lowerVariable(cx: Lowering, node: SyntaxNode): Variable {
  const { name, loc } = cx.declared(node);
  return { name, type: cx.optional(node, 'type', lowerType), value: cx.optional(node, 'value', lowerExpression), loc };
}

function lowerParams(cx: Lowering, node: SyntaxNode, kind: 'parameter' | 'param'): Variable[] {
  const params = cx.all(node, kind);
  const [extra] = params.splice(MAX_PARAMETERS);
  if (extra !== undefined) {
    const message = `There are more than ${MAX_PARAMETERS} parameters. Pass related values as one object.`;
    cx.reporter.report('too-large', cx.loc(extra), message);
    cx.skip(node);
  }
  return params.map((param) => lowerVariable(cx, param));
}

export function lowerAction(cx: Lowering, node: SyntaxNode): Action {
  const { name, loc } = cx.declared(node);
  const params = lowerParams(cx, node, 'parameter');
  return { name, params, body: lowerBody(cx, cx.get(node, 'body')), loc };
}

function lowerState(cx: Lowering, node: SyntaxNode, state: Variable[] = []): Variable[] {
  for (const member of cx.tree.children(node)) {
    const kind = cx.tree.kind(member);
    if (kind === 'state_block') lowerState(cx, member, state);
    else if (kind === 'variable') state.push(lowerVariable(cx, member));
  }
  return state;
}

function lowerActions(cx: Lowering, node: SyntaxNode): Action[] {
  return cx.all(node, 'action').map((action) => lowerAction(cx, action));
}

function reportOldSpelling(cx: Lowering, node: SyntaxNode, today: string): void {
  for (const old of cx.all(node, 'old_spelling')) {
    cx.reporter.add({
      rule: 'old-spelling',
      loc: cx.loc(old),
      suggestion: today,
      message: `'${cx.tree.text(old)}' is an old spelling. Write '${today}'.`,
    });
  }
}

function lowerLifecycle(cx: Lowering, node: SyntaxNode, event: 'load' | 'unload'): Statement[] {
  const blocks = cx.all(node, 'lifecycle').filter((block) => cx.word(block, 'event').replace('on_', '') === event);
  return blocks.flatMap((block) => {
    reportOldSpelling(cx, block, `on ${event}`);
    const body = lowerBody(cx, cx.get(block, 'body'));
    return blocks.length === 1 ? body : { kind: 'block', body, loc: cx.loc(block) };
  });
}

function lowerView(
  cx: Lowering,
  node: SyntaxNode,
): Pick<View, 'name' | 'state' | 'actions' | 'onLoad' | 'onUnload' | 'ui' | 'loc'> {
  const { name, loc } = cx.declared(node);
  const [ui, ...extra] = cx.all(node, 'ui');
  for (const block of extra) {
    cx.reporter.clash(
      'duplicate-member',
      cx.loc(block),
      cx.loc(ui ?? node),
      `'${name}' has more than one 'ui' block.`,
      'Join them.',
    );
  }
  return {
    name,
    state: lowerState(cx, node),
    actions: lowerActions(cx, node),
    onLoad: lowerLifecycle(cx, node, 'load'),
    onUnload: lowerLifecycle(cx, node, 'unload'),
    ui: ui === undefined ? [] : lowerUi(cx, ui),
    loc,
  };
}

export function lowerPage(cx: Lowering, node: SyntaxNode): Page {
  const { guard, route, locs } = readSettings(
    lowerProperties(cx, node),
    { guard: TEXT, route: TEXT },
    'A page',
    cx.reporter,
  );
  return {
    type: 'page',
    ...lowerView(cx, node),
    guard: guard === undefined ? undefined : { role: guard },
    route,
    routeLoc: locs['route'],
  };
}

function lowerStyleOverride(cx: Lowering, node: SyntaxNode): StyleOverride[] {
  reportOldSpelling(cx, node, 'style_override');
  // A comment before or after the rules is part of the CSS token.
  return cx.all(node, 'css').map((css) => ({ css: cx.tree.text(css), loc: cx.loc(css) }));
}

export function lowerComponent(cx: Lowering, node: SyntaxNode): Component {
  return {
    type: 'component',
    ...lowerView(cx, node),
    params: lowerParams(cx, node, 'param'),
    styleOverrides: cx.all(node, 'style_override').flatMap((block) => lowerStyleOverride(cx, block)),
  };
}

export function lowerStore(cx: Lowering, node: SyntaxNode): Store {
  const { name, loc } = cx.declared(node);
  return { type: 'store', name, state: lowerState(cx, node), actions: lowerActions(cx, node), loc };
}
