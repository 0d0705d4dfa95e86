const ASCII_MEMBERS: Partial<Record<string, string>> = {
  L: 'A-Za-z',
  Lu: 'A-Z',
  Ll: 'a-z',
  M: '',
  N: '0-9',
  Nd: '0-9',
};
const NOT_ASCII = /[^\0-\x7f]/;

/**
 * A pattern with Unicode's classes takes milliseconds to compile, and runs slowly. This gives the pattern to use on a
 * text: for ASCII, a twin without them. Each `\p{…}` in `source` must stand within brackets.
 */
export function letterPattern(source: string, flags = ''): (text: string) => RegExp {
  let plain: RegExp | undefined;
  let full: RegExp | undefined;
  const narrowed = (): string => source.replace(/\\p\{(\w+)\}/g, (whole, name: string) => ASCII_MEMBERS[name] ?? whole);
  return (text) =>
    NOT_ASCII.test(text) ? (full ??= new RegExp(source, `${flags}u`)) : (plain ??= new RegExp(narrowed(), `${flags}u`));
}
