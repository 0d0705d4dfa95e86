import type { Request, Response } from 'express';
import { invalid } from '../errors.ts';
import type { Row } from '../language/records.ts';
import { readBytes } from './body.ts';
import { parseJson } from './json.ts';

// The parameters of a request's address.

const sentInBody = new WeakSet<Request>();

export function searchOf({ originalUrl }: Request): URLSearchParams {
  return new URLSearchParams(/\?(.*)/.exec(originalUrl)?.[1]);
}

export function readSearch(request: Request, allowed?: string[]): Row {
  const settings = new Map<string, unknown>();
  for (const [name, text] of searchOf(request)) {
    if (settings.has(name)) throw invalid(name, 'It is given twice', 'duplicate_parameter');
    if (allowed && !allowed.includes(name)) throw invalid(name, 'It does not apply here', 'unknown_parameter');
    const isJson = name === 'where' || /^\s*[[{"]/.test(text);
    settings.set(name, text === '' ? undefined : isJson ? parseJson(text, name) : text);
  }
  return Object.fromEntries(settings);
}

/**
 * Parameters that are too long for an address come as the form of a POST. It is made the GET that it stands for before
 * an adapter sees it, so whatever the adapter asks of that GET holds for this one too.
 */
export async function unwrapLongGet(request: Request, response: Response): Promise<void> {
  if (request.method !== 'POST' || request.get('x-http-method-override') !== 'GET') return;
  if (!request.is('urlencoded'))
    throw invalid('', 'Expected a body with Content-Type: application/x-www-form-urlencoded', 'invalid_content_type');
  const inAddress = searchOf(request);
  const inBody = new URLSearchParams((await readBytes(request, response)).toString());
  const search = new URLSearchParams([...[...inBody].filter(([name]) => !inAddress.has(name)), ...inAddress]);
  const url = `${request.path}?${search.toString()}`;
  Object.assign(request, { method: 'GET', url, originalUrl: url, body: undefined });
  delete request.headers['content-type'];
  sentInBody.add(request);
}

export function wasSentInBody(request: Request): boolean {
  return sentInBody.has(request);
}
