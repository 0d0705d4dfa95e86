import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox, entity } from '../../../tools/testing/sandbox.ts';
import { Editor } from './editor.ts';

const codeOf = (answer: Promise<unknown>) => answer.then(String, ({ code }) => code);
const START = { line: 0, character: 0 };

test('it answers only between initialize and shutdown, and then exits with 0', async () => {
  const editor = new Editor(new Sandbox());
  editor.set('untitled:early', 'page {');
  assert.is(await codeOf(editor.ask('hover', 'a.locus', START)), -32002);
  assert.is((await editor.initialize()).serverInfo.name, 'locus');
  assert.is(await codeOf(editor.initialize()), -32600);
  assert.is(await codeOf(editor.ask('unheardOf', 'a.locus')), -32601);
  assert.is(await editor.ask('hover', 'missing.locus', START), null);
  assert.is(await editor.connection.sendRequest('shutdown'), null);
  assert.is(await codeOf(editor.ask('hover', 'a.locus', START)), -32600);
  await editor.connection.sendNotification('exit');
  assert.equal([await editor.exited, editor.published.size, editor.stderr], [0, 0, '']);
});

test('it exits with 1 without a shutdown, when its input ends, and when its client has ended', async () => {
  const client = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
  const box = new Sandbox();
  const editors = [[], ['--stdio'], ['--stdio', `--clientProcessId=${client.pid}`]].map(
    (args) => new Editor(box, args),
  );
  await Promise.all(editors.map((editor) => editor.initialize()));
  await editors[0]?.connection.sendNotification('exit');
  editors[1]?.process.stdin.end();
  client.stdin.end();
  await once(client, 'exit');
  assert.equal(await Promise.all(editors.map(({ exited }) => exited)), [1, 1, 1]);
});

test('it answers all that was sent before its input ended, past a message that is not JSON', async () => {
  const editor = new Editor(new Sandbox());
  const messages = [
    { id: 'a', method: 'initialize', params: { processId: null, rootUri: null, capabilities: {} } },
    { id: 'b', method: 'shutdown' },
    { method: 'exit' },
  ].map((message) => JSON.stringify({ jsonrpc: '2.0', ...message }));
  editor.process.stdin.end(
    ['{oops', ...messages].map((json) => `Content-Length: ${json.length}\r\n\r\n${json}`).join(''),
  );
  assert.is(await editor.exited, 0);
  assert.match(editor.stdout, /"id":"a","result":\{"capabilities".*"id":"b","result":null/s);
});

test('a client without capabilities gets the plain forms', async () => {
  const editor = new Editor(new Sandbox({ 'a.locus': entity('Post') }));
  assert.is((await editor.initialize('.', {})).capabilities.renameProvider, true);
  const symbols = await editor.ask('documentSymbol', 'a.locus');
  assert.equal(
    symbols.map(({ name, containerName }) => [name, containerName]),
    [
      ['Post', undefined],
      ['title', 'Post'],
    ],
  );
  await editor.stop();
});

test("the other commands do not load the server's code", () => {
  assert.not.match(readFileSync(join(REPOSITORY, 'dist/cli.cjs'), 'utf8'), 'require("vscode-');
});

test.run();
