// The server's process. `locus lsp` gives it the protocol on descriptors 3 and 4, so that nothing which a plugin or a
// program that it starts does with the standard streams can disturb the editor.
import { Socket } from 'node:net';
import { StreamMessageReader, StreamMessageWriter, createConnection } from 'vscode-languageserver/node';
import { enforceLifecycle } from './lifecycle.ts';
import { serve } from './server.ts';

const input = new Socket({ fd: 3, readable: true, writable: false });
const writer = new StreamMessageWriter(new Socket({ fd: 4, readable: false, writable: true }));
const lifecycle = enforceLifecycle(writer);

input.on('close', () => process.exit(lifecycle.isShutDown ? 0 : 1));
serve(createConnection(new StreamMessageReader(input), writer, { messageStrategy: lifecycle }));
