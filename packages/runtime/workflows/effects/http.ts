import { messageOf } from '../../errors.ts';
import { definedEntries, isObject, type Row } from '../../language/records.ts';
import { toMilliseconds } from './duration.ts';

const DEFAULT_TIMEOUT_MS = 30_000;
const MAX_RESPONSE_BYTES = 5 * 1024 ** 2;
const MAX_REDIRECTS = 5;

function checkUrl(url: URL | null, allowsInsecure: boolean): URL {
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && allowsInsecure)) return url;
  throw new Error(
    url?.protocol === 'http:'
      ? `${url.origin} is not HTTPS. Use https://, or add 'allow_insecure: true'.`
      : `'url' must be a whole address, such as "https://example.com/path".`,
  );
}

async function readBody(response: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_RESPONSE_BYTES) throw new Error(`the answer has more than ${MAX_RESPONSE_BYTES} bytes`);
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString();
  return text !== '' && /[/+]json\b/.test(response.headers.get('content-type') ?? '') ? JSON.parse(text) : text;
}

function describeRequest({ method, headers: given, body }: Row, key: string): RequestInit & { method: string } {
  const isJson = body !== undefined && body !== null && typeof body !== 'string';
  const headers = new Headers({ 'idempotency-key': key, ...(isJson && { 'content-type': 'application/json' }) });
  for (const [name, value] of definedEntries(isObject(given) ? given : {})) headers.set(name, String(value));
  const sent = isJson
    ? JSON.stringify(body, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part))
    : body;
  return {
    method: typeof method === 'string' ? method.toUpperCase() : typeof sent === 'string' ? 'POST' : 'GET',
    headers,
    body: typeof sent === 'string' ? sent : undefined,
  };
}

/** `key` is the same for each attempt at a step, so that the other side can tell a repeat. */
export async function sendRequest(fields: Row, key: string): Promise<Row> {
  const allowsInsecure = fields['allow_insecure'] === true;
  const timeout = toMilliseconds(fields['timeout'] ?? DEFAULT_TIMEOUT_MS, 'timeout');
  let url = checkUrl(URL.parse(String(fields['url'])), allowsInsecure);
  let request = describeRequest(fields, key);
  // A path or a query may hold a secret, and errors are stored.
  const subject = `${request.method} ${url.origin}`;
  const signal = AbortSignal.timeout(Math.min(timeout, 2 ** 31 - 1));
  try {
    // Redirects are followed here, because `fetch` would follow one from HTTPS to HTTP.
    for (let redirects = 0; ; redirects++) {
      const response = await fetch(url, { ...request, signal, redirect: 'manual' });
      const { status, headers } = response;
      if (response.ok) return { status, headers: Object.fromEntries(headers), body: await readBody(response) };
      await response.body?.cancel();
      const location = status < 400 && redirects < MAX_REDIRECTS ? headers.get('location') : null;
      if (location === null) throw new Error(`the answer has status ${status}`);
      const next = checkUrl(URL.parse(location, url.href), allowsInsecure);
      if (status < 307 && request.method !== 'HEAD') request = { ...request, method: 'GET', body: undefined };
      if (next.origin !== url.origin) request = { ...request, headers: undefined };
      url = next;
    }
  } catch (error) {
    const cause = signal.aborted
      ? `no whole answer within ${timeout} ms`
      : messageOf((error instanceof Error && error.cause) || error);
    throw new Error(`${subject} failed: ${cause}`);
  }
}
