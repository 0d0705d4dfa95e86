import { findPage } from '../language/routes.ts';
import { Signal } from './signal.ts';

/** Counts navigations. */
export const navigations = new Signal(0);

let currentParams: Record<string, string> = {};
let currentPlace = '';

/** The route's parameters, and those of the query. */
export function params(): Record<string, string> {
  return currentParams;
}

/** Finds the page for a URL and makes its parameters current. */
export function enter<Page extends { route: string }>(
  pages: Page[],
  { pathname, search, searchParams }: URL,
): Page | undefined {
  const found = findPage(pages, pathname);
  currentParams = Object.fromEntries([...searchParams, ...(found?.params ?? [])]);
  currentPlace = pathname + search;
  return found?.page;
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
  addEventListener('popstate', () => {
    // A jump to an anchor stays on the page.
    if (location.pathname + location.search !== currentPlace) navigations.set(navigations.get() + 1);
  });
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
    const isAnchor = link.hash !== '' && link.pathname + link.search === location.pathname + location.search;
    if (isAnchor || link.pathname.startsWith('/api/') || !findPage(pages, link.pathname)) return;
    event.preventDefault();
    redirect(link.href);
  });
}
