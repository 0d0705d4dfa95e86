import type { ServerResponse } from 'node:http';
import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import { withDatabase } from '../database/current.ts';
import type { Entity } from '../database/entities.ts';
import type { Records } from '../database/records.ts';
import { invalid, refusal } from '../errors.ts';
import { Caller, type Adapter } from './access.ts';
import type { Answers } from './answers.ts';
import { Resource } from './api.ts';
import { readBody } from './body.ts';
import { byMethod, sendError, type Exchange } from './exchange.ts';
import { useFront } from './front.ts';
import { Pages } from './pages.ts';
import { unwrapLongGet } from './search.ts';
import type { Site } from './site.ts';
import { warnWithoutSecret } from './tokens.ts';
import { answerUpload } from './uploads.ts';
import { answerWebhook, secretVariableOf, type StartRun } from './webhooks.ts';

export interface Services {
  records: Records;
  answers: Answers;
  adapter: Adapter | undefined;
  /** Undefined in an app without workflows. */
  startRun: StartRun | undefined;
  /** The folder that uploads are stored below. */
  home: string;
  /** Whether other sites may show the app in a frame. */
  mayBeFramed: boolean;
}

function segmentsOf({ path }: Request): string[] {
  try {
    return path
      .replace(/^\/|\/$/g, '')
      .split('/')
      .map(decodeURIComponent);
  } catch {
    throw invalid('', 'The address has a broken % escape', 'invalid_url');
  }
}

/** Looks routes up by name, because an app may have thousands of entities. */
class Router {
  private readonly site: Site;
  private readonly services: Services;
  private readonly pages: Pages;
  private readonly byPath: Map<string, Entity>;

  constructor(site: Site, services: Services) {
    this.site = site;
    this.services = services;
    this.pages = new Pages(site);
    this.byPath = new Map([...services.records.entities.values()].map((entity) => [entity.routes.path, entity]));
  }

  async answer(request: Request, response: Response): Promise<void> {
    const { pages } = this;
    const [first, ...rest] = segmentsOf(request);
    const file = first === '_locus' && rest[0] !== 'access' ? rest.join('/') : undefined;
    const guard = file === undefined ? undefined : pages.guardOfFile(file);
    if (file !== undefined && guard === undefined) return pages.sendFile(request, response, file);

    const { startRun } = this.services;
    const isWebhook = first === 'api' && rest[0] === 'webhooks' && rest.length === 2;
    const hooked = isWebhook && this.site.app.workflows.find((one) => one.name === rest[1] && secretVariableOf(one));
    if (hooked && startRun) return answerWebhook(request, response, hooked, startRun);

    if (first === 'api') await unwrapLongGet(request, response);
    const badBody = await readBody(request, response);
    const caller = new Caller(this.services.adapter, request, response);
    await caller.identify();
    // The adapter has answered, say to a sign-in.
    if (response.headersSent) return;
    if (this.site.app.auth?.requireAuth && !caller.hasSession) {
      if (first !== 'api' && request.accepts('json', 'html') === 'html') return pages.askToSignIn(response);
      throw refusal(401, 'Sign in first');
    }
    if (badBody) throw badBody;

    const exchange = { request, response, caller };
    if (first === 'api') return this.answerApi(exchange, rest);
    if (first !== '_locus') return byMethod(exchange, { GET: () => pages.sendPage(exchange) });
    if (file === undefined || guard === undefined) return pages.checkAccess(exchange, rest[1] ?? '');
    await caller.demand(guard);
    pages.sendFile(request, response, file);
  }

  private answerApi(exchange: Exchange, [name, id, ...more]: string[]): Promise<void> {
    const { home } = this.services;
    exchange.response.set('Cache-Control', 'private, no-cache');
    const upload = name === 'uploads' ? this.site.app.uploads.find((policy) => policy.name === id) : undefined;
    if (upload && more.length <= 1) return answerUpload(exchange, upload, home, more[0]);
    const entity = this.byPath.get(`/api/${name}`);
    if (!entity || more.length > 0) throw refusal(404, 'There is no such route');
    return new Resource(this.services, entity, exchange).answer(id);
  }
}

function markFingerprinted(response: ServerResponse, path: string): void {
  if (/-[\da-f]{32}(\.[^./\\]*)?$/.test(path))
    response.setHeader('Cache-Control', 'public, max-age=31536000, immutable');
}

/** The request handler for one version of an app. */
export function createHandler(site: Site, services: Services): Express {
  if (services.adapter) warnWithoutSecret();
  const router = new Router(site, services);
  const handler = express();
  useFront(handler, services.mayBeFramed);
  handler.use((request, _, next) => {
    if (request.path === '/index.html') request.url = '/';
    next();
  });
  const files = express.static(site.publicFolder, {
    index: false,
    redirect: false,
    dotfiles: 'allow',
    setHeaders: markFingerprinted,
  });
  handler.use((request, response, next) =>
    /^\/(api|_locus)\//.test(request.path) ? next() : files(request, response, next),
  );
  handler.use((request, response) => withDatabase(services.records, () => router.answer(request, response)));
  handler.use((error: unknown, request: Request, response: Response, _next: NextFunction) =>
    sendError(error, request, response),
  );
  return handler;
}
