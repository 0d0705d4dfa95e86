import type { Loc } from '../../ast/index.ts';
import { letterPattern } from '../../base/index.ts';
import type { Reporter } from '../../diagnostics/index.ts';
import { kebabCase } from '../../model/index.ts';
import type { Declaration } from '../../program/index.ts';

type Page = Declaration<'page'>;

const SERVER_PATHS = /^\/(api(\/|$)|healthz$|readyz$)/i;
const SEGMENT = letterPattern(String.raw`^(:[\p{L}_][\p{L}\p{Nd}_]*|(?!\.\.?$)[\p{L}\p{M}\p{Nd}_.~@+-]+)$`);

function routeProblem(route: string): string | undefined {
  if (!route.startsWith('/')) return `A route starts with a slash. Write "/${route}".`;
  const segments = route === '/' ? [] : route.slice(1).split('/');
  const wrong = segments.find((segment) => !SEGMENT(segment).test(segment));
  if (wrong !== undefined)
    return `'${wrong}' cannot be a part of a route. Each part is a word, or a parameter such as ':id'.`;
  const seen = new Set<string>();
  const repeated = segments.find((segment) => segment.startsWith(':') && seen.size === seen.add(segment).size);
  if (repeated) return `The route has '${repeated}' twice. Rename one.`;
  return SERVER_PATHS.test(route) ? `The server itself answers at ${route}. Give the page another 'route'.` : undefined;
}

/** Routes of the same shape match the same addresses. */
function readRoute({ name, heading: { route: given } }: Page): {
  route: string;
  shape: string;
  problem: string | undefined;
} {
  const route =
    given?.replace(/(?<=.)\/$/, '') ?? (name === 'Home' || name === 'HomePage' ? '/' : `/${kebabCase(name)}`);
  return { route, shape: route.replace(/:[^/]+/g, ':'), problem: routeProblem(route) };
}

function placeOfRoute({ node }: Page): Loc {
  return node.routeLoc ?? node.loc;
}

/** Gives each page's route. */
export function checkRoutes(pages: Iterable<Page>, reporter: Reporter): Map<string, string> {
  const routes = new Map<string, string>();
  const byShape = new Map<string, Page>();
  for (const page of pages) {
    const { name } = page;
    const { route, shape, problem } = readRoute(page);
    const first = byShape.get(shape);
    if (problem) reporter.report('invalid-route', placeOfRoute(page), problem);
    else if (first)
      reporter.clash(
        'invalid-route',
        placeOfRoute(page),
        placeOfRoute(first),
        `'${name}' and '${first.name}' are both served at ${route}.`,
        "Give one another 'route'.",
      );
    else byShape.set(shape, page);
    routes.set(name, route);
  }
  return routes;
}
