import type { DesignSystem, Loc } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { TYPOGRAPHY_NAMES, kebabCase, listTokens, propertyName, themeOf, type Token } from '../model/index.ts';

const HEX_COLOUR = /^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i;
const TOKEN_NAME = /^[a-z\d][a-z\d_]*$/;

function locOf(design: DesignSystem, { category, path }: Token, depth = path.length): Loc {
  return design.locs[[category, ...path.slice(0, depth)].join('.')] ?? design.loc;
}

export function checkDesignSystem(design: DesignSystem, reporter: Reporter): void {
  const seen = new Map<string, Token>();
  for (const token of listTokens(design)) {
    const { category, path, value } = token;
    const loc = locOf(design, token);
    path.forEach((name, index) => {
      const isFree =
        index === 0 && (category === 'typography' ? TYPOGRAPHY_NAMES.has(name) : themeOf(token) !== undefined);
      if (isFree || TOKEN_NAME.test(name)) return;
      const suggestion = kebabCase(name).replace(/[^a-z\d]+/g, '_');
      const message = `The token name '${name}' is not lower_snake_case. Write '${suggestion}'.`;
      reporter.add({ rule: 'invalid-token', loc: locOf(design, token, index + 1), suggestion, message });
    });
    if (category === 'colors' && !HEX_COLOUR.test(String(value))) {
      reporter.report(
        'invalid-token',
        loc,
        `The colour '${path.at(-1)}' is '${value}', which is not hex. Write it like "#36f" or "#3366ff".`,
      );
    } else if (String(value).trim() === '')
      reporter.report('invalid-token', loc, `The token '${path.at(-1)}' is empty. Give it a value.`);

    const property = propertyName(token);
    const first = seen.get(`${themeOf(token)} ${property}`);
    if (first)
      reporter.clash('name-collision', loc, locOf(design, first), `Two tokens both become ${property}.`, 'Rename one.');
    seen.set(`${themeOf(token)} ${property}`, token);
  }
}

/** Warns where the blocks of one project set a token twice. */
export function checkRedefinedTokens(blocks: DesignSystem[], reporter: Reporter): void {
  const seen = new Map<string, Loc>();
  for (const block of blocks) {
    for (const token of listTokens(block)) {
      const name = [token.category, ...token.path].join('.');
      const first = seen.get(name);
      if (first)
        reporter.clash(
          'token-redefined',
          locOf(block, token),
          first,
          `'${name}' is set twice, and this value wins.`,
          'Remove one.',
        );
      seen.set(name, locOf(block, token));
    }
  }
}
