const ESCAPE = /\\(?:u\{([\da-fA-F]+)\}|u([\da-fA-F]{4})|x([\da-fA-F]{2})|([^]))/g;

const SINGLE = new Map(
  Object.entries({
    n: '\n',
    r: '\r',
    t: '\t',
    b: '\b',
    f: '\f',
    v: '\v',
    0: '\0',
    '\n': '',
    '\\': '\\',
    '"': '"',
    "'": "'",
    '`': '`',
    $: '$',
    '/': '/',
  }),
);

/**
 * JavaScript's escapes, except that an unknown one keeps its backslash:
 * `@pattern("\d+")` should not quietly become `d+`.
 */
export function unescapeText(text: string, onInvalid: (offset: number, escape: string) => void): string {
  if (!text.includes('\\')) return text;
  return text.replace(
    ESCAPE,
    (
      escape,
      braced: string | undefined,
      unit: string | undefined,
      byte: string | undefined,
      single: string | undefined,
      offset: number,
    ) => {
      const codePoint = parseInt(braced ?? unit ?? byte ?? '', 16);
      if (codePoint <= 0x10ffff) return String.fromCodePoint(codePoint);
      if (single === undefined || single === 'u' || single === 'x') onInvalid(offset, escape);
      return SINGLE.get(single ?? '') ?? escape;
    },
  );
}
