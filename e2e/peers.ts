import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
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

/** `answerTo` gives the code with which a recipient is turned away, if it is. */
export async function startSmtp(answerTo = (_address) => undefined) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    onAuth: ({ username }, _session, done) => done(null, { user: username }),
    onRcptTo({ address }, _session, done) {
      const responseCode = answerTo(address);
      done(responseCode && Object.assign(new Error('Not taken'), { responseCode }));
    },
    onData: (stream, { envelope }, done) =>
      void simpleParser(stream).then((mail) => {
        mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
        done();
      }),
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { url: `smtp://127.0.0.1:${server.server.address().port}`, mails, close: () => server.close() };
}

/** Stands between an app and its PostgreSQL, to break a connection at an exact point. */
export async function startRelay(databaseUrl) {
  const url = new URL(databaseUrl);
  const port = Number(url.port);
  let plan;
  const server = createTcpServer((app) => {
    const database = connect(port, '127.0.0.1');
    let transaction = '';
    let losesAnswer = false;
    for (const socket of [app, database])
      socket
        .setNoDelay()
        .on('error', () => undefined)
        .on('close', () => [app, database].forEach((end) => end.destroy()));
    database.on('data', (chunk) => (losesAnswer ? app.destroy() : app.write(chunk)));
    app.on('data', (chunk) => {
      const text = chunk.toString('latin1');
      transaction = text.includes('BEGIN') ? text : transaction + text;
      if (plan && text.includes('COMMIT') && plan.pattern.test(transaction)) {
        const { loses, done } = plan;
        plan = undefined;
        done();
        if (loses === 'commit') return app.destroy();
        losesAnswer = true;
      }
      database.write(chunk);
    });
  });
  await new Promise((resolve) => server.unref().listen(0, '127.0.0.1', resolve));
  url.port = String(server.address().port);
  return {
    url: url.href,
    /** Loses the 'commit', or the 'answer' to it, of the next transaction that matches. Resolves once it has. */
    lose: (loses, pattern) => new Promise((done) => (plan = { loses, pattern, done })),
  };
}
