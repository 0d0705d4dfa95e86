import { TOKEN_CATEGORIES, type DesignSystem, type TokenCategory, type TokenGroup } from '../ast/index.ts';
import { kebabCase } from './names.ts';

export interface Token {
  category: TokenCategory;
  /** The names below the category. */
  path: string[];
  value: string | number;
}

const PREFIXES: Record<TokenCategory, string> = {
  colors: 'color',
  typography: 'font',
  spacing: 'space',
  radii: 'radius',
  shadows: 'shadow',
};

/** The typography settings that keep the spelling of their CSS properties, and what they become. */
export const TYPOGRAPHY_NAMES = new Map([
  ['fontFamily', 'family'],
  ['baseSize', 'base-size'],
  ['lineHeight', 'line-height'],
  ['weights', 'weight'],
  ['sizes', 'size'],
]);

export function listTokens(design: DesignSystem): Token[] {
  const flatten = (category: TokenCategory, group: TokenGroup, above: string[]): Token[] =>
    Object.entries(group).flatMap(([name, value]) => {
      const path = [...above, name];
      return typeof value === 'object' ? flatten(category, value, path) : { category, path, value };
    });
  return TOKEN_CATEGORIES.flatMap((category) => flatten(category, design[category] ?? {}, []));
}

/** A colour directly under `colors` has no theme, and holds in all of them. */
export function themeOf({ category, path }: Token): string | undefined {
  return category === 'colors' && path.length > 1 ? path[0] : undefined;
}

export function propertyName(token: Token): string {
  const [first = '', ...rest] = themeOf(token) === undefined ? token.path : token.path.slice(1);
  const head = token.category === 'typography' ? (TYPOGRAPHY_NAMES.get(first) ?? first) : first;
  return `--${[PREFIXES[token.category], head, ...rest].join('-')}`;
}

/** A bare length is in pixels. Weights and line heights have no unit. */
export function cssValue({ category, path: [first = ''], value }: Token): string {
  const unitless = category === 'typography' && /weight|line-height/.test(kebabCase(first));
  return /^-?(\d+\.?\d*|\.\d+)$/.test(String(value)) && !unitless ? `${value}px` : String(value).trim();
}
