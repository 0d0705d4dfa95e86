import { Signal } from './signal.ts';

/** Counts navigations. */
export const navigations = new Signal(0);

let currentParams: Record<string, string> = {};

/** The route's parameters, and those of the query. */
export function params(): Record<string, string> {
  return currentParams;
}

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

/** Finds the page for a URL and makes its parameters current. A fixed word beats a parameter, from the left. */
export function enter<Page extends { route: string }>(
  pages: Page[],
  { pathname, searchParams }: URL,
): Page | undefined {
  const segments = pathname.split('/').filter(Boolean).map(decoded);
  const shape = ({ route }: Page): string => route.replace(/\/(:?)[^/]*/g, (_, colon: string) => (colon ? '1' : '0'));
  const [page] = pages
    .filter(({ route }) => match(route, segments))
    .sort((a, b) => Number(shape(a)) - Number(shape(b)));
  currentParams = Object.fromEntries([...searchParams, ...((page && match(page.route, segments)) ?? [])]);
  return page;
}

export function redirect(target: unknown): void {
  const url = new URL(String(target), location.href);
  if (url.protocol !== 'http:' && url.protocol !== 'https:')
    throw new TypeError(`redirect needs a path or a web address, not '${url.protocol}'.`);
  if (url.origin !== location.origin) return location.assign(url);
  history.pushState(null, '', url);
  scrollTo(0, 0);
  navigations.set(navigations.get() + 1);
}

/** Makes links to the app's own pages keep the stores alive, instead of loading the app again. */
export function followLinks(pages: { route: string }[]): void {
  addEventListener('popstate', () => navigations.set(navigations.get() + 1));
  addEventListener('click', (event) => {
    const link = event.target instanceof Element ? event.target.closest('a[href]') : null;
    if (
      !(link instanceof HTMLAnchorElement) ||
      link.target ||
      link.hasAttribute('download') ||
      link.origin !== location.origin
    )
      return;
    if (
      event.defaultPrevented ||
      event.button !== 0 ||
      event.metaKey ||
      event.ctrlKey ||
      event.shiftKey ||
      event.altKey
    )
      return;
    const segments = link.pathname.split('/').filter(Boolean).map(decoded);
    const isAnchor = link.hash !== '' && link.pathname + link.search === location.pathname + location.search;
    if (isAnchor || !pages.some(({ route }) => match(route, segments))) return;
    event.preventDefault();
    redirect(link.href);
  });
}
