import { ServerResponse } from 'node:http';
import type { Request, RequestHandler, Response } from 'express';
import { SetupError, refusal, type RequestError } from '../errors.ts';
import { isObject } from '../language/records.ts';

export interface Adapter {
  getSession?(request: Request, response: Response): unknown;
  requireRole?(role: string): RequestHandler | RequestHandler[] | Promise<RequestHandler>;
}

/** `location` is where the adapter would send a visitor who lacks the role. */
type Verdict = { granted: true } | { granted: false; location?: string };

const VERDICT_TIMEOUT_MS = 10_000;

/** Takes a module's exports, or its default export. */
export function readAdapter(exported: unknown, path: string): Adapter {
  const offers = (value: unknown): value is Adapter =>
    isObject(value) && (typeof value['getSession'] === 'function' || typeof value['requireRole'] === 'function');
  const adapter = [isObject(exported) ? exported['default'] : undefined, exported].find(offers);
  if (adapter) return adapter;
  throw new SetupError(
    `The adapter ${path} exports neither getSession(req, res) nor requireRole(role). Export one, or both.`,
  );
}

/**
 * A middleware refuses by answering. A hidden field must not end the request, so it gets a response that goes nowhere,
 * and only calling `next()` grants the role.
 */
function consult(middleware: RequestHandler, request: Request, real: Response): Promise<Verdict> {
  let timer: NodeJS.Timeout;
  return new Promise<Verdict>((resolve, reject) => {
    timer = setTimeout(() => reject(new Error('requireRole neither answered nor called next().')), VERDICT_TIMEOUT_MS);
    const decoy = Object.setPrototypeOf(new ServerResponse(request), Object.getPrototypeOf(real) as object) as Response;
    const end = (): Response => {
      resolve({ granted: false, location: decoy.get('location') });
      return decoy;
    };
    Object.assign(decoy, { locals: real.locals, end });
    const fail = (error: unknown): void => {
      const status = isObject(error) ? (error['status'] ?? error['statusCode']) : undefined;
      if (status === 401 || status === 403) resolve({ granted: false });
      else reject(error);
    };
    const next = (error?: unknown): void => resolve({ granted: !error });
    Promise.resolve()
      .then(() => middleware(request, decoy, next))
      .catch(fail);
  }).finally(() => clearTimeout(timer));
}

/** Whoever sent one request, and what they may do. */
export class Caller {
  private readonly adapter: Adapter | undefined;
  private readonly request: Request;
  private readonly response: Response;
  private readonly verdicts = new Map<string, Promise<Verdict>>();
  private session: unknown = null;

  constructor(adapter: Adapter | undefined, request: Request, response: Response) {
    this.adapter = adapter;
    this.request = request;
    this.response = response;
  }

  get hasSession(): boolean {
    return Boolean(this.session);
  }

  async identify(): Promise<void> {
    this.session = (await this.adapter?.getSession?.(this.request, this.response)) ?? null;
    Object.assign(this.request, { auth: this.session, user: this.session });
  }

  verdict(role: string): Promise<Verdict> {
    const verdict = this.verdicts.get(role) ?? this.decide(role);
    this.verdicts.set(role, verdict);
    return verdict;
  }

  async demand(role: string, path = ''): Promise<void> {
    if (!(await this.verdict(role)).granted) throw this.refuse(role, path);
  }

  refuse(role: string, path = ''): RequestError {
    if (!this.adapter) return refusal(403, `This needs the role '${role}', and the app has no [auth] adapter`, path);
    return this.hasSession || !this.adapter.getSession
      ? refusal(403, `This needs the role '${role}'`, path)
      : refusal(401, 'Sign in first', path);
  }

  private async decide(role: string): Promise<Verdict> {
    const { adapter, session } = this;
    if (!adapter?.requireRole)
      return { granted: isObject(session) && [session['role'], session['roles']].flat().includes(role) };
    let verdict: Verdict = { granted: false };
    for (const middleware of [await adapter.requireRole(role)].flat()) {
      verdict = await consult(middleware, this.request, this.response);
      if (!verdict.granted) break;
    }
    return verdict;
  }
}
