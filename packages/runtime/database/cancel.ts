import { connect } from 'node:net';
import type pg from 'pg';

const CANCEL_REQUEST_CODE = 80_877_102;
/** PostgreSQL drops a request that comes before the statement has begun, so it is sent again. */
const REPEAT_MS = 500;

/** `pg` has a method for this, but it is deprecated. The request needs no login, so it works on a full server too. */
function requestCancel(client: pg.ClientBase): void {
  const { host, port, processID, secretKey } = client as pg.Client & Record<'processID' | 'secretKey', number>;
  const message = Buffer.alloc(16);
  [message.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((part, at) => message.writeInt32BE(part, at * 4));
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  // If the request cannot be delivered, the statement runs to its end.
  socket.on('error', () => undefined).setTimeout(REPEAT_MS * 10, () => socket.destroy());
  socket.unref().resume().write(message);
}

/** Waits for a statement of the client, and has PostgreSQL end it once the signal aborts. */
export async function cancelOnAbort<Result>(
  client: pg.ClientBase,
  signal: AbortSignal,
  statement: Promise<Result>,
): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const cancel = (): void => {
    requestCancel(client);
    timer = setTimeout(cancel, REPEAT_MS);
  };
  signal.addEventListener('abort', cancel);
  try {
    return await statement;
  } finally {
    signal.removeEventListener('abort', cancel);
    clearTimeout(timer);
  }
}
