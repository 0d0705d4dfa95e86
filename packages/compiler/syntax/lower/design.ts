import {
  TOKEN_CATEGORIES,
  mergeTokens,
  type DesignSystem,
  type SettingLocs,
  type TokenGroup,
} from '../../ast/index.ts';
import { oneOf } from '../../diagnostics/index.ts';
import { isTooLong, reportTooLong } from '../limits.ts';
import type { SyntaxNode } from '../tree.ts';
import type { Lowering } from './lowering.ts';

export function lowerDesignSystem(cx: Lowering, node: SyntaxNode): DesignSystem {
  const design: DesignSystem = { type: 'design_system', locs: {}, loc: cx.loc(node) };
  for (const group of cx.items(node)) {
    const { name, loc } = cx.declared(group);
    const category = TOKEN_CATEGORIES.find((known) => known === name);
    if (category) {
      mergeTokens((design[category] ??= {}), lowerGroup(cx, group, category, design.locs));
      continue;
    }
    const problem = `A design system has no '${name}'.`;
    cx.reporter.misspelt('invalid-token', {
      name,
      loc,
      problem,
      candidates: TOKEN_CATEGORIES,
      fix: `Use ${oneOf(TOKEN_CATEGORIES)}.`,
    });
  }
  return design;
}

function lowerGroup(cx: Lowering, node: SyntaxNode, path: string, locs: SettingLocs): TokenGroup {
  const group: TokenGroup = {};
  for (const member of cx.items(node)) {
    const { name, loc } = cx.declared(member);
    if (name === '__proto__') continue;
    const value = cx.optional(member, 'value', lowerValue);
    const memberPath = `${path}.${name}`;
    if (isTooLong(memberPath)) {
      reportTooLong(cx.reporter, loc, 'With those of its groups, this name');
      continue;
    }
    const first = locs[memberPath];
    if (first && value !== undefined)
      cx.reporter.clash('duplicate-member', loc, first, `Duplicate token '${name}'.`, 'Remove one.');
    locs[memberPath] = loc;
    mergeTokens(group, { [name]: value ?? lowerGroup(cx, member, memberPath, locs) });
  }
  return group;
}

function lowerValue(cx: Lowering, node: SyntaxNode): string | number {
  if (cx.tree.kind(node) === 'string') return cx.string(node);
  const text = cx.tree.text(node);
  return /^-?[\d.]+$/.test(text) ? Number(text) : text;
}
