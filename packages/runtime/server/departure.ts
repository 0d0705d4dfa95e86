import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Ends the work on a request whose answer nobody waits for. */
export class ClientLeft extends Error {}

const openExchanges = new WeakMap<Socket, Set<() => void>>();

/** One listener serves all the requests that a client has sent without waiting for their answers. */
function exchangesOn(socket: Socket): Set<() => void> {
  const known = openExchanges.get(socket);
  if (known) return known;
  const open = new Set<() => void>();
  openExchanges.set(socket, open);
  socket.once('close', () => open.forEach((end) => end()));
  return open;
}

/**
 * Calls back once, when the answer has left or the client has. A response that still waits for its turn on the
 * connection is told of neither, so the connection is watched too.
 */
export function whenOver({ socket }: IncomingMessage, response: ServerResponse, callback: () => void): void {
  if (socket.destroyed || response.closed) return callback();
  const open = exchangesOn(socket);
  const end = (): void => {
    if (open.delete(end)) callback();
  };
  open.add(end);
  response.once('close', end);
}
