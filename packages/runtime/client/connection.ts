import { ApiError } from './errors.ts';

type HeaderValues = Record<string, string>;

export interface ClientOptions {
  /** Where the app is served, such as `https://shop.example.com`. The default is the page's own origin. */
  baseUrl?: string;
  /** Sent with each request. A function is called each time, so it can renew a token. */
  headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** Replaces the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface CallOptions {
  signal?: AbortSignal;
  headers?: HeaderValues;
}

export interface Call extends CallOptions {
  method: string;
  /** From the app's root, with the query. */
  path: string;
  body?: string | URLSearchParams | FormData;
}

export interface Answer {
  value: unknown;
  headers: Headers;
}

/** Every request of a client goes through this. It throws an `ApiError` unless the answer is a success. */
export type Connection = (call: Call) => Promise<Answer>;

/** JSON would turn NaN and an invalid date into null, and so quietly clear a field. As text, the server refuses them. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, name, member: unknown) {
    if (member === null && this[name] instanceof Date) return 'Invalid Date';
    const isLost = typeof member === 'bigint' || (typeof member === 'number' && !Number.isFinite(member));
    return isLost ? String(member) : member;
  });
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function connect(options: ClientOptions): Connection {
  const baseUrl = (options.baseUrl ?? '').replace(/\/+$/, '');
  return async ({ method, path, body, signal, headers: own }) => {
    const headers = new Headers(typeof options.headers === 'function' ? await options.headers() : options.headers);
    for (const [name, value] of Object.entries(own ?? {})) headers.set(name, value);
    // For a form, `fetch` knows the type, which may hold a boundary.
    if (typeof body === 'string') headers.set('content-type', 'application/json');
    else headers.delete('content-type');
    const send = options.fetch ?? fetch;
    const response = await send(baseUrl + path, { method, headers, body, signal });
    const value = parsed(await response.text());
    // A development server answers any unknown address with its page, and status 200.
    if (!response.ok || (value === undefined && response.status !== 204)) throw new ApiError(response.status, value);
    return { value, headers: response.headers };
  };
}
