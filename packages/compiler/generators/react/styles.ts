import type { Component, DesignSystem } from '../../ast/index.ts';
import { splitCss } from '../../check/views/styles.ts';
import { cssValue, listTokens, propertyName, themeOf } from '../../model/tokens.ts';
import { cssString, cssValueText } from '../escape.ts';
import { NOTICE, braces } from '../layout.ts';

/** At-rules that hold whatever could stand in their place. */
const GROUPING = /^@(media|supports|container|layer)\b/i;

export function rootClass({ name }: Component): string {
  return `locus-${name}`;
}

export function styleSheet(rules: string[]): string {
  return `${[`/* ${NOTICE} */`, ...rules].join('\n\n')}\n`;
}

/** Bare declarations, and rules that start from `&`, apply to the root. Other rules stay as they are written. */
function rootedRules(css: string, root: string): string[] {
  const rules: string[] = [];
  let bare: string[] = [];
  const flush = (): void => {
    if (bare.length > 0) rules.push(`${root} ${braces(bare)}`);
    bare = [];
  };
  for (const { head, block } of splitCss(css)) {
    if (block === undefined) bare.push(`${head};`);
    else if (head.startsWith('&')) bare.push(`${head} {${block}}`);
    else {
      flush();
      rules.push(`${head} ${GROUPING.test(head) ? braces(rootedRules(block, root)) : `{${block}}`}`);
    }
  }
  flush();
  return rules;
}

export function componentStyles(component: Component): string {
  return styleSheet(component.styleOverrides.flatMap(({ css }) => rootedRules(css, `.${rootClass(component)}`)));
}

export function themeStyles(design: DesignSystem): string {
  const blocks = new Map<string | undefined, string[]>([[undefined, []]]);
  for (const token of listTokens(design)) {
    const theme = themeOf(token);
    blocks.set(theme, [...(blocks.get(theme) ?? []), `${propertyName(token)}: ${cssValueText(cssValue(token))};`]);
  }
  const rules = [...blocks].map(([theme, lines], index) => {
    const selector = theme === undefined ? ':root' : `${index === 1 ? ':root,\n' : ''}[data-theme=${cssString(theme)}]`;
    return lines.length > 0 ? `${selector} ${braces(lines)}` : '';
  });
  return styleSheet(rules.filter((rule) => rule !== ''));
}
