import compression from 'compression';
import type { Express, Request, Response } from 'express';
import { SetupError } from '../errors.ts';

// What every request passes first: the proxy's word on who sent it, security headers and compression.

const HALF_A_YEAR_SECONDS = 15_552_000;

/** Whom to believe about a request's client, host and protocol: a number of hops, or their addresses. */
function trustProxies(handler: Express): void {
  const written = process.env['LOCUS_TRUST_PROXY']?.trim();
  if (!written || written === 'false') return;
  try {
    handler.set('trust proxy', /^\d+$/.test(written) ? Number(written) : written);
  } catch {
    throw new SetupError(
      `LOCUS_TRUST_PROXY must be the number of proxies in front of the app, such as 1, or their addresses, such as loopback,10.0.0.0/8. It is '${written}'.`,
    );
  }
}

/** None of these keeps a page from loading what it likes. A policy for scripts would, so that is the app's to set. */
function setSecurityHeaders(request: Request, response: Response, mayBeFramed: boolean): void {
  response.set({
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'strict-origin-when-cross-origin',
    'X-Permitted-Cross-Domain-Policies': 'none',
  });
  if (!mayBeFramed) response.set('X-Frame-Options', 'SAMEORIGIN');
  if (request.secure) response.set('Strict-Transport-Security', `max-age=${HALF_A_YEAR_SECONDS}`);
}

function shouldCompress(request: Request, response: Response): boolean {
  // A range counts the bytes of the file as it is. What an adapter streams must not wait in a compressor.
  if (response.statusCode === 206 || !response.hasHeader('Content-Length')) return false;
  // Another site could guess at a visitor's data from the compressed sizes of the answers that it provokes.
  if (request.get('sec-fetch-site') === 'cross-site' && request.path.startsWith('/api/')) return false;
  return compression.filter(request, response);
}

export function useFront(handler: Express, mayBeFramed: boolean): void {
  trustProxies(handler);
  handler.disable('x-powered-by');
  handler.use((request, response, next) => {
    setSecurityHeaders(request, response, mayBeFramed);
    next();
  });
  handler.use(compression({ filter: shouldCompress }));
}
