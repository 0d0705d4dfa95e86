import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { ADMIN, APP, Editor, FLOWS, MODELS, blogWorkspace } from './editor.ts';

const USES_POST = 'action all() { return find(Post) }\n';

test('diagnostics follow the keys, reach other files and projects, and are cleared', async () => {
  const editor = await Editor.start(blogWorkspace());
  const before = editor.box.snapshot('.');
  for (const file of [MODELS, APP, ADMIN]) editor.set(file);
  await editor.diagnostics(APP, 0);

  editor.replace(APP, '{item.title}', '{item.titel}');
  const [unknown] = await editor.diagnostics(APP, 1);
  assert.equal(unknown, {
    range: { start: editor.at(APP, '§titel'), end: editor.at(APP, 'titel§') },
    severity: 1,
    source: 'locus',
    code: 'unknown-field',
    message: "'Post' has no field 'titel'. Did you mean 'title'?",
  });
  editor.replace(APP, 'titel', 'title');
  await editor.diagnostics(APP, 0);

  editor.replace(MODELS, 'email: Email', 'address: Email');
  await editor.diagnostics(FLOWS, 1);
  editor.close(MODELS);
  await editor.diagnostics(FLOWS, 0);
  await editor.stop();
  assert.equal(editor.box.snapshot('.'), before);
});

test('a mistake in a library shows once, however many projects see it', async () => {
  const editor = await Editor.start(blogWorkspace());
  for (const file of [MODELS, APP, ADMIN]) editor.set(file);
  editor.replace(MODELS, 'label: String', 'label: String  label: Strng');
  for (const file of [MODELS, APP, ADMIN]) editor.set(file);
  for (const file of [APP, ADMIN]) await editor.diagnostics(file);
  const [clash, ...others] = await editor.diagnostics(MODELS);
  assert.equal([clash?.code, others], ['duplicate-member', []]);
  assert.equal(editor.describe(clash?.relatedInformation?.map(({ location }) => location) ?? []), [
    `${MODELS}:27 label`,
  ]);
  for (const file of [MODELS, APP, ADMIN]) editor.close(file);
  await editor.diagnostics(MODELS, 0);
  await editor.stop();
});

test('it follows the disk: sources, Locus.toml, and a project that comes into being', async () => {
  const box = new Sandbox({
    'a/Locus.toml': toml('app', 'a'),
    'a/main.locus': USES_POST,
    'b/main.locus': USES_POST,
    'b/post.locus': entity('Post'),
  });
  const editor = await Editor.start(box);
  for (const file of ['a/main.locus', 'b/main.locus']) editor.set(file);
  await editor.diagnostics('a/main.locus', 1);
  await editor.diagnostics('b/main.locus', 1);
  box.write({
    'b/Locus.toml': toml('app', 'b'),
    'a/post.locus': entity('Post'),
    'a/Locus.toml': `${toml('app', 'a')}nmae = 1\n`,
  });
  await editor.diagnostics('a/main.locus', 0);
  await editor.diagnostics('a/Locus.toml', 1);
  editor.set('b/main.locus');
  await editor.diagnostics('b/main.locus', 0);
  await editor.stop();
});

test('positions count UTF-16 units, with CRLF, a byte-order mark and emoji', async () => {
  const data = '\ufeff/* 😀 */ database {\r\n  /* 😀😀 */ entity Café { a: String }\r\n}\r\n';
  const box = new Sandbox({ 'Locus.toml': toml('app', 'a'), 'data.locus': Buffer.from(data, 'utf16le') });
  const editor = await Editor.start(box);
  editor.set(
    'main.locus',
    '\ufeffaction a() { log("😀", find(Café), oops)\r\n  log("😀", find(Cafe\u0301), oops) }\r\n',
  );
  const marks = (await editor.diagnostics('main.locus', 2)).map(({ range }) => ({
    uri: editor.uri('main.locus'),
    range,
  }));
  assert.equal(editor.describe(marks), ['main.locus:1 oops', 'main.locus:2 oops']);
  const [{ range }] = await editor.ask('definition', 'main.locus', '§Café');
  assert.equal(range, { start: { line: 1, character: 20 }, end: { line: 1, character: 24 } });
  editor.set('data.locus', data);
  assert.equal(editor.preview(await editor.ask('rename', 'main.locus', 'Café§', { newName: 'Bar' })), {
    'data.locus': data.replace('Café', 'Bar'),
    'main.locus': '\ufeffaction a() { log("😀", find(Bar), oops)\r\n  log("😀", find(Bar), oops) }\r\n',
  });
  await editor.stop();
});

test('URIs come back as the editor spells them, with escapes and through links', async () => {
  const box = new Sandbox({
    'real #1 é/Locus.toml': toml('app', 'a'),
    'real #1 é/100% data.locus': entity('Post'),
    'real #1 é/my main.locus': '',
    'elsewhere/shared.locus': 'action shared() { return find(Post) }',
  });
  box.link('my link', 'real #1 é').link('real #1 é/linked.locus', '../elsewhere/shared.locus');
  const editor = await Editor.start(box, 'my link');
  const main = editor.uri('my link/my main.locus').replace('main', 'm%61in');
  editor.set(main, `${USES_POST}action b() { oops() }`);
  await editor.diagnostics(main, 1);
  const [{ uri }] = await editor.ask('definition', main, '§Post');
  assert.is(uri, editor.uri('my link/100% data.locus'));

  editor.set('my link/linked.locus');
  await editor.diagnostics('my link/linked.locus', 0);
  const { changes } = await editor.ask('rename', main, '§Post', { newName: 'Article' });
  assert.equal(Object.keys(changes).sort(), [uri, editor.uri('my link/linked.locus'), main].sort());
  await editor.stop();
});

test('an unsaved file joins its project, and an untitled or stray one stands alone', async () => {
  const box = new Sandbox({
    'app/Locus.toml': toml('app', 'a'),
    'app/main.locus': USES_POST,
    'app/.old/main.locus': USES_POST,
    'stray.locus': USES_POST,
  });
  const editor = await Editor.start(box);
  editor.set('app/main.locus');
  await editor.diagnostics('app/main.locus', 1);
  editor.set('app/new/post.locus', entity('Post'));
  await editor.diagnostics('app/main.locus', 0);

  for (const file of ['untitled:Untitled-1', 'stray.locus', 'app/.old/main.locus']) {
    editor.set(file, USES_POST);
    assert.equal(
      (await editor.diagnostics(file)).map(({ code }) => code),
      ['unknown-entity'],
    );
    editor.set(file, USES_POST + entity('Post'));
    await editor.diagnostics(file, 0);
    assert.equal(editor.describe(await editor.ask('definition', file, '§Post')), [`${file}:2 Post`]);
    assert.equal(Object.keys(editor.preview(await editor.ask('rename', file, '§Post', { newName: 'B' }))), [file]);
    editor.set(file, 'page {');
    await editor.diagnostics(file, 1);
    editor.close(file);
    await editor.diagnostics(file, 0);
  }
  editor.close('app/new/post.locus');
  await editor.diagnostics('app/main.locus', 1);
  await editor.stop();
});

test('a folder without Locus.toml is one project, once it is in the workspace', async () => {
  const box = new Sandbox({ 'first/a.locus': '', 'second/main.locus': USES_POST, 'second/post.locus': entity('Post') });
  const editor = await Editor.start(box, 'first');
  editor.set('second/main.locus');
  await editor.diagnostics('second/main.locus', 1);
  const event = { added: [{ uri: editor.uri('second'), name: 'second' }], removed: [] };
  await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', { event });
  await editor.diagnostics('second/main.locus', 0);
  assert.equal(editor.describe(await editor.ask('definition', 'second/main.locus', '§Post')), [
    'second/post.locus:1 Post',
  ]);
  await editor.stop();
});

test.run();
