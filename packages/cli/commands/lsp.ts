import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { Command } from '../command.ts';

/** Once the editor has closed its end, the server gets this long for the messages that are under way. */
const LAST_MESSAGES_MS = 3000;

export const lsp: Command = {
  name: 'lsp',
  args: [],
  summary: 'Run the language server, for an editor.',
  flags: {
    stdio: { help: 'Speak over standard input and output, which is also the default' },
    clientProcessId: { value: 'PID', help: 'End when this process has ended' },
  },
  async run({ flags }) {
    const { spawn } = await import('node:child_process');
    const client = flags.get('clientProcessId');
    const entry = fileURLToPath(new URL('language-server.cjs', import.meta.url));
    // Whatever the server's process prints goes to standard error.
    const server = spawn(process.execPath, [entry, ...(client ? ['--clientProcessId', client] : [])], {
      stdio: ['ignore', 2, 2, 'pipe', 'pipe'],
      windowsHide: true,
    });
    const [requests, responses] = [server.stdio[3] as Writable, server.stdio[4] as Readable];
    for (const stream of [requests, responses]) stream.on('error', () => undefined);
    process.stdin.pipe(requests, { end: false });
    process.stdin.on('end', () => setTimeout(() => requests.end(), LAST_MESSAGES_MS));
    responses.on('data', (chunk: Buffer) => process.stdout.write(chunk));
    return new Promise((resolve, reject) => server.on('error', reject).on('close', (status) => resolve(status ?? 1)));
  },
};
