import { finished } from 'node:stream';
import type { Request, Response } from 'express';
import { RequestError, SetupError, refusal } from '../errors.ts';
import type { Caller } from './access.ts';
import { ClientLeft } from './departure.ts';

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

/** Ending the response closes this connection. A client that is still sending would get a reset, and lose the answer. */
function answerBeforeClosing(request: Request, response: Response, json: string): void {
  response.type('json').set('Content-Length', String(Buffer.byteLength(json)));
  response.write(json);
  finished(request.resume(), () => response.end());
}

/** The caller learns nothing about an error that was not meant for them. The log does. */
export function sendError(error: unknown, request: Request, response: Response): void {
  if (error instanceof ClientLeft) return;
  if (!(error instanceof RequestError))
    console.error(`${request.method} ${request.path} failed:`, error instanceof SetupError ? error.message : error);
  if (response.writableEnded) return;
  if (response.headersSent) return void response.destroy();
  const { status, code, errors } = error instanceof RequestError ? error : refusal(500, 'The server failed');
  const body = { version: 1, code, errors };
  response.status(status);
  if (request.complete || response.shouldKeepAlive) response.json(body);
  else answerBeforeClosing(request, response, JSON.stringify(body));
}
