// The browser and the server must agree on which page a path is, or a guard could be passed.

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function match(route: string, segments: string[]): [string, string][] | undefined {
  const parts = route.split('/').filter(Boolean);
  if (
    parts.length !== segments.length ||
    parts.some((part, index) => !part.startsWith(':') && part !== segments[index])
  )
    return undefined;
  return parts.flatMap((part, index): [string, string][] =>
    part.startsWith(':') ? [[part.slice(1), segments[index] ?? '']] : [],
  );
}

/** A fixed word beats a parameter, from the left. */
export function findPage<Page extends { route: string }>(
  pages: Page[],
  pathname: string,
): { page: Page; params: [string, string][] } | undefined {
  const segments = pathname.split('/').filter(Boolean).map(decoded);
  const shape = ({ route }: Page): string => route.replace(/\/(:?)[^/]*/g, (_, colon: string) => (colon ? '1' : '0'));
  const [page] = pages
    .filter(({ route }) => match(route, segments))
    .sort((a, b) => Number(shape(a)) - Number(shape(b)));
  return page && { page, params: match(page.route, segments) ?? [] };
}
