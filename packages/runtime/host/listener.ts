import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SetupError, codeOf, messageOf } from '../errors.ts';

const DEFAULT_PORT = 3000;
/** Less than the 30 seconds after which most platforms kill a process. */
const DRAIN_TIMEOUT_MS = 25_000;

interface Address {
  host: string;
  port: number;
}

export function readAddress(): Address {
  const { env } = process;
  const written = env['PORT']?.trim() || String(DEFAULT_PORT);
  if (!/^\d+$/.test(written) || Number(written) > 65_535)
    throw new SetupError(`PORT must be a number from 0 to 65535, not '${written}'.`);
  return { host: env['HOST']?.trim() || '127.0.0.1', port: Number(written) };
}

/** An HTTP server that can stop without cutting a request short. */
export class Listener {
  isDraining = false;
  private readonly server: Server;
  private readonly unanswered = new Set<ServerResponse>();

  constructor(handle: RequestListener) {
    this.server = createServer((request, response) => {
      this.unanswered.add(response);
      response.once('close', () => {
        this.unanswered.delete(response);
        this.closeIfDrained();
      });
      if (this.isDraining) response.setHeader('Connection', 'close');
      handle(request, response);
    });
  }

  /** Gives the address to open in a browser. */
  async listen({ host, port }: Address): Promise<string> {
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

  /** Browsers open connections ahead of need, and Node does not count those as idle. */
  private closeIfDrained(): void {
    if (this.isDraining && this.unanswered.size === 0) this.server.closeAllConnections();
  }
}
