import type { Page } from '../../ast/index.ts';
import type { Reporter } from '../../diagnostics/reporter.ts';
import { kebabCase } from '../../model/names.ts';

const SERVER_PATHS = /^\/(api(\/|$)|healthz$|readyz$)/i;
const SEGMENT = /^(:[\p{L}_][\p{L}\p{Nd}_]*|(?!\.\.?$)[\p{L}\p{M}\p{Nd}_.~@+-]+)$/u;

function routeProblem(route: string): string | undefined {
  if (!route.startsWith('/')) return `A route starts with a slash. Write "/${route}".`;
  const segments = route === '/' ? [] : route.slice(1).split('/');
  const wrong = segments.find((segment) => !SEGMENT.test(segment));
  if (wrong !== undefined)
    return `'${wrong}' cannot be a part of a route. Each part is a word, or a parameter such as ':id'.`;
  const repeated = segments.find((segment, index) => segment.startsWith(':') && segments.indexOf(segment) < index);
  if (repeated) return `The route has '${repeated}' twice. Rename one.`;
  return SERVER_PATHS.test(route) ? `The server itself answers at ${route}. Give the page another 'route'.` : undefined;
}

/** Gives each page's route. */
export function checkRoutes(pages: Iterable<Page>, reporter: Reporter): Map<Page, string> {
  const routes = new Map<Page, string>();
  const byShape = new Map<string, Page>();
  for (const page of pages) {
    const { name, routeLoc: loc = page.loc } = page;
    const route =
      page.route?.replace(/(?<=.)\/$/, '') ?? (name === 'Home' || name === 'HomePage' ? '/' : `/${kebabCase(name)}`);
    const shape = route.replace(/:[^/]+/g, ':');
    const first = byShape.get(shape);
    const problem = routeProblem(route);
    if (problem) reporter.report('invalid-route', loc, problem);
    else if (first)
      reporter.clash(
        'invalid-route',
        loc,
        first.routeLoc ?? first.loc,
        `'${name}' and '${first.name}' are both served at ${route}.`,
        "Give one another 'route'.",
      );
    else byShape.set(shape, page);
    routes.set(page, route);
  }
  return routes;
}
