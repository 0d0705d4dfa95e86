import type { Request, Response } from 'express';
import { RequestError, SetupError, refusal } from '../errors.ts';
import type { Caller } from './access.ts';

/** One request, and what is known about it. */
export interface Exchange {
  request: Request;
  response: Response;
  caller: Caller;
}

/** Calls the handler for the request's method. HEAD counts as GET. */
export function byMethod(
  { request, response }: Pick<Exchange, 'request' | 'response'>,
  handlers: Record<string, () => Promise<void>>,
): Promise<void> {
  const handler = handlers[request.method === 'HEAD' ? 'GET' : request.method];
  if (handler) return handler();
  const allowed = Object.keys(handlers).join(', ');
  response.set('Allow', allowed);
  throw refusal(405, `Use ${allowed}`);
}

/** The caller learns nothing about an error that was not meant for them. The log does. */
export function sendError(error: unknown, request: Request, response: Response): void {
  if (!(error instanceof RequestError))
    console.error(`${request.method} ${request.path} failed:`, error instanceof SetupError ? error.message : error);
  if (response.writableEnded) return;
  if (response.headersSent) return void response.destroy();
  const { status, code, errors } = error instanceof RequestError ? error : refusal(500, 'The server failed');
  response.status(status).json({ version: 1, code, errors });
}
