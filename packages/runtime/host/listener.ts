import {
  STATUS_CODES,
  createServer,
  maxHeaderSize,
  type RequestListener,
  type Server,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { SetupError, codeOf, messageOf } from '../errors.ts';
import { whenOver } from '../server/departure.ts';

const DEFAULT_PORT = 3000;
/** Less than the 30 seconds after which most platforms kill a process. */
const DRAIN_TIMEOUT_MS = 25_000;

/**
 * A load balancer reuses an idle connection for 60 seconds (AWS, nginx) or 600 (Google). If the server closes it first,
 * a request that is on its way gets a 502.
 */
const DEFAULT_KEEP_ALIVE_SECONDS = 620;

const TOO_LONG = {
  path: '',
  message: `An address with its headers can have at most ${maxHeaderSize} bytes. Send a long query as the form of a POST, with X-HTTP-Method-Override: GET`,
  code: 'too_large',
};
/** By the code of Node's error. */
const REFUSALS = new Map<string, [status: number, body: string]>([
  ['HPE_HEADER_OVERFLOW', [431, JSON.stringify({ version: 1, code: 'headers_too_large', errors: [TOO_LONG] })]],
  ['HPE_CHUNK_EXTENSIONS_OVERFLOW', [413, '']],
  ['ERR_HTTP_REQUEST_TIMEOUT', [408, '']],
]);

interface ListenSettings {
  host: string;
  port: number;
  keepAliveSeconds: number;
}

function readNumber(variable: string, fallback: number, max: number): number {
  const written = process.env[variable]?.trim() || String(fallback);
  if (/^\d+$/.test(written) && Number(written) <= max) return Number(written);
  throw new SetupError(`${variable} must be a number from 0 to ${max}, not '${written}'.`);
}

export function readListenSettings(): ListenSettings {
  return {
    host: process.env['HOST']?.trim() || '127.0.0.1',
    port: readNumber('PORT', DEFAULT_PORT, 65_535),
    keepAliveSeconds: readNumber('LOCUS_KEEP_ALIVE_SECONDS', DEFAULT_KEEP_ALIVE_SECONDS, 86_400),
  };
}

/** An HTTP server that can stop without cutting a request short. */
export class Listener {
  isDraining = false;
  private readonly server: Server;
  private readonly unanswered = new Set<ServerResponse>();

  constructor(handle: RequestListener) {
    this.server = createServer((request, response) => {
      this.unanswered.add(response);
      whenOver(request, response, () => {
        this.unanswered.delete(response);
        this.closeIfDrained();
      });
      if (this.isDraining) response.setHeader('Connection', 'close');
      handle(request, response);
    });
    this.server.on('clientError', (error, socket) => this.refuse(error, socket));
  }

  /** Gives the address to open in a browser. */
  async listen({ host, port, keepAliveSeconds }: ListenSettings): Promise<string> {
    this.server.keepAliveTimeout = keepAliveSeconds * 1000;
    try {
      await new Promise<void>((resolve, reject) => this.server.once('error', reject).listen(port, host, resolve));
    } catch (error) {
      throw new SetupError(
        codeOf(error) === 'EADDRINUSE'
          ? `Port ${port} is in use. Stop what is running there, or choose another with PORT, or with --port in development.`
          : `The server cannot listen on ${host}:${port}: ${messageOf(error)}. Check HOST and PORT.`,
      );
    }
    return `http://${host.includes(':') ? `[${host}]` : host}:${(this.server.address() as AddressInfo).port}`;
  }

  async drain(): Promise<void> {
    this.isDraining = true;
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const response of this.unanswered) if (!response.headersSent) response.setHeader('Connection', 'close');
    const deadline = setTimeout(() => this.server.closeAllConnections(), DRAIN_TIMEOUT_MS);
    this.closeIfDrained();
    await closed;
    clearTimeout(deadline);
  }

  /** Answers what is not a request. Node's own answers have no body, which leaves a long address unexplained. */
  private refuse(error: Error, socket: Duplex): void {
    const isAnswering = [...this.unanswered].some((response) => response.socket === socket && response.headersSent);
    const [status, body] = REFUSALS.get(codeOf(error) ?? '') ?? [400, ''];
    const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Length: ${body.length}`;
    if (socket.writable && !isAnswering)
      socket.write(`${head}${body && '\r\nContent-Type: application/json'}\r\n\r\n${body}`);
    socket.destroy();
  }

  /** Browsers open connections ahead of need, and Node does not count those as idle. */
  private closeIfDrained(): void {
    if (this.isDraining && this.unanswered.size === 0) this.server.closeAllConnections();
  }
}
