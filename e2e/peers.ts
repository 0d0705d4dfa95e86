import { createServer } from 'node:http';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { eventually } from '../tools/testing/server.ts';

// The servers that workflows talk to in these tests, on the loopback address.

/** `answer` gets each call, with its body parsed, and may answer it. Otherwise the body comes back. */
export async function startHttp(answer = (_call, _response) => undefined) {
  const calls = [];
  const server = createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const text = Buffer.concat(chunks).toString();
      const call = {
        path: request.url,
        method: request.method,
        headers: request.headers,
        body: text && JSON.parse(text),
        at: Date.now(),
      };
      calls.push(call);
      if (!answer(call, response)) response.setHeader('content-type', 'application/json').end(text);
    });
  });
  await new Promise((resolve) => server.unref().listen(0, '127.0.0.1', resolve));
  const to = (path) => calls.filter((call) => call.path === path);
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    to,
    received: (path, count = 1) => eventually(`${count} calls to ${path}`, () => to(path).length >= count && to(path)),
    close: () => server.close().closeAllConnections(),
  };
}

export async function startSmtp() {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, { envelope }, done) =>
      void simpleParser(stream).then((mail) => {
        mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
        done();
      }),
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { url: `smtp://127.0.0.1:${server.server.address().port}`, mails, close: () => server.close() };
}
