import type { Component, DesignSystem } from '../../ast/index.ts';
import { NOTICE } from '../../base/index.ts';
import { splitCss } from '../../check/index.ts';
import { cssValue, listTokens, propertyName, themeOf, type Token } from '../../model/index.ts';
import { cssString, cssValueText } from '../escape.ts';
import { braces } from '../layout.ts';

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

function isDark(hex: string): boolean {
  const parts = (hex.length > 5 ? hex.match(/\w\w/g) : hex.match(/\w/g)?.map((digit) => digit + digit)) ?? [];
  const [red = 0, green = 0, blue = 0] = parts.map((part) => parseInt(part, 16));
  return red * 0.3 + green * 0.59 + blue * 0.11 < 128;
}

function isBackground(token: Token): boolean {
  return propertyName(token) === '--color-background';
}

/** An app's colours were picked for one kind of background, so the built-in ones must follow them, not the system. */
function schemeOf(theme: string | undefined, colors: Token[]): string {
  const background = colors.findLast(isBackground);
  return `color-scheme: ${(background ? isDark(String(background.value)) : /dark|night/i.test(theme ?? '')) ? 'dark' : 'light'};`;
}

export function themeStyles(design: DesignSystem): string {
  const tokens = listTokens(design);
  const declare = (token: Token): string => `${propertyName(token)}: ${cssValueText(cssValue(token))};`;
  const colors = tokens.filter(({ category }) => category === 'colors');
  const common = colors.filter((token) => themeOf(token) === undefined);
  const commonBackground = common.filter(isBackground);
  const themes = new Map<string, Token[]>();
  for (const token of colors) {
    const theme = themeOf(token);
    if (theme !== undefined && !themes.get(theme)?.push(token)) themes.set(theme, [token]);
  }
  const rules: [selector: string, lines: string[]][] = [
    [
      ':root',
      [
        ...tokens.filter(({ category }) => category !== 'colors').map(declare),
        ...(common.length > 0 ? [schemeOf(undefined, common)] : []),
      ],
    ],
    [':root,\n[data-theme]', common.map(declare)],
    ...[...themes].map(([theme, own], index): [string, string[]] => {
      const selector = `${index === 0 ? ':root,\n' : ''}[data-theme=${cssString(theme)}]`;
      return [selector, [schemeOf(theme, [...commonBackground, ...own]), ...own.map(declare)]];
    }),
  ];
  return styleSheet(rules.flatMap(([selector, lines]) => (lines.length > 0 ? `${selector} ${braces(lines)}` : [])));
}
