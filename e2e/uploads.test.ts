import { hash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchBrowser, openPage } from '../tools/testing/browser.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';
import { Server, eventually } from '../tools/testing/server.ts';
import { project, refused, setUp } from './support.ts';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
const app = project(`
upload Avatar {
  field picture maxSize: 1KB mime: [image/*] required
  field notes maxCount: 2 mime: [text/plain]
  store strategy: local path: "uploads/avatars" naming: uuid
}
upload Backup { field file mime: [*/*]  store strategy: local path: "generated/backups" naming: hash }`);
let server;

function form(...parts) {
  const data = new FormData();
  for (const [field, content, type, name = 'file'] of parts) data.append(field, new Blob([content], { type }), name);
  return data;
}
const upload = (...parts) => server.send('POST /api/uploads/Avatar', form(...parts));
const stored = () => readdirSync(app.path('uploads/avatars'));
const [picture, note] = [
  ['picture', PNG, 'image/png'],
  ['notes', 'hi', 'text/plain'],
];

setUp(test, async () => {
  await seedDatabase(app.root);
  server = await Server.dev(app);
});
test.after(() => server.stop());

test('files are stored under names of our own, and served so that they cannot run', async () => {
  const { status, body } = await upload([...picture, '../../é.html'], note, note);
  assert.is(status, 201);
  const [{ url, ...first }] = body.files;
  assert.equal(first, {
    field: 'picture',
    name: 'é.html',
    mime: 'image/png',
    size: PNG.length,
    hash: hash('sha256', PNG),
  });
  assert.equal(
    stored()
      .map((file) => file.slice(36))
      .sort(),
    ['.png', '.txt', '.txt'],
  );
  const response = await fetch(server.url + url);
  assert.ok(PNG.equals(Buffer.from(await response.arrayBuffer())));
  assert.equal(
    [response.headers.get('content-type'), response.headers.get('content-security-policy')],
    ['image/png', 'sandbox'],
  );
  refused(await server.send('GET /api/uploads/Avatar/..%2F..%2FLocus.toml'), 404);
});

test('size, count and type are enforced, and a refused upload leaves nothing', async () => {
  const before = stored();
  const sized = (size) => ['picture', Buffer.concat([PNG], size), 'image/png'];
  assert.equal(refused(await upload(note, sized(1025)), 413), ['picture file_too_large']);
  assert.equal(refused(await upload(sized(30_000_000), note), 413), ['picture file_too_large']);
  assert.equal(refused(await upload(picture, note, note, note), 400), ['notes file_count_exceeded']);
  assert.equal(refused(await upload(['picture', 'x', 'text/html']), 400), ['picture file_mime_invalid']);
  assert.equal(refused(await upload(['picture', '%PDF-1.7\n', 'image/png']), 400), ['picture file_mime_invalid']);
  assert.equal(refused(await upload(note), 400), ['picture file_required_missing']);
  assert.equal(refused(await upload(picture, ['other', '', 'text/plain']), 400), ['other unexpected_file_field']);
  refused(await server.send('POST /api/uploads/Avatar', {}), 400);
  refused(
    await server.send('POST /api/uploads/Avatar', '--b\r\nbroken', {
      'content-type': 'multipart/form-data; boundary=b',
    }),
    400,
  );
  refused(await server.send('POST /api/uploads/Avatar', form(picture), { 'sec-fetch-site': 'cross-site' }), 403);
  assert.equal(stored(), before);
  assert.is((await upload(sized(1024))).status, 201);
});

test('a file goes to disk as it arrives, and is removed if its sender goes away', async () => {
  const before = stored();
  const sending = request(`${server.url}/api/uploads/Avatar`, {
    method: 'POST',
    headers: { 'content-type': 'multipart/form-data; boundary=b' },
  });
  sending.on('error', () => undefined);
  sending.write(
    `--b\r\nContent-Disposition: form-data; name="notes"; filename="a"\r\nContent-Type: text/plain\r\n\r\n${'x'.repeat(100_000)}`,
  );
  await eventually('a part of the file', () =>
    Object.values(app.snapshot('uploads')).some((content) => content.length > 90_000),
  );
  sending.destroy();
  await eventually('its removal', () => stored().length === before.length);
});

test('a client that does not keep its connection can send the rest of a refused body', async () => {
  const socket = connect({ host: '127.0.0.1', port: Number(new URL(server.url).port), allowHalfOpen: true });
  const closed = once(socket, 'close');
  socket.write(
    'POST /api/uploads/Avatar HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: 3\r\n\r\n',
  );
  const [answer] = await once(socket, 'data');
  assert.match(String(answer), /^HTTP\/1.1 400 [^]*"invalid_content_type"}]}$/);
  for (const part of 'abc') {
    await setTimeout(50);
    assert.not.ok(socket.readableEnded, 'The server has hung up');
    socket.write(part);
  }
  await once(socket, 'end');
  socket.end();
  await closed;
});

test('deleting generated/ touches no upload, even one whose path is in there', async () => {
  const send = () => server.must('POST /api/uploads/Backup', form(['file', 'data', 'application/x-unknown']));
  const [{ files }, again] = [await send(), await send()];
  assert.equal(again.files, files);
  app.remove('generated');
  assert.is((await server.send(`GET ${files[0].url}`)).text, 'data');
});

test('the page in the docs uploads a picture, and shows why another file is refused', async () => {
  const [, source] = /```locus\n(page Covers[^]*?)```/.exec(
    readFileSync(new URL('../docs/api.md', import.meta.url), 'utf8'),
  );
  const covers = project(`upload Cover { field image mime: [image/*] required }\n${source}`);
  await seedDatabase(covers.root);
  const [browser, own] = await Promise.all([launchBrowser(), Server.dev(covers)]);
  try {
    const { page } = await openPage(browser, `${own.url}/covers`);
    const send = async (name, mimeType, buffer) => {
      await page.getByLabel('Image').setInputFiles({ name, mimeType, buffer });
      await page.getByRole('button', { name: 'Upload' }).click();
    };
    await send('a.txt', 'text/plain', Buffer.from('hi'));
    assert.match(await page.getByRole('alert').textContent(), /image\/\*/);
    await send('a.png', 'image/png', PNG);
    assert.is(
      await page.getByAltText('The cover').evaluate((image) => image.decode().then(() => image.naturalWidth)),
      1,
    );
  } finally {
    await Promise.all([browser.close(), own.stop()]);
  }
});

test.run();
