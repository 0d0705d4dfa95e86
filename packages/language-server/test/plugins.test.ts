import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { CURSOR, Editor, fixture, positionIn } from './editor.ts';

const MAIN = 'main.locus';
let editor: Editor;

function project(settings = ''): Sandbox {
  return new Sandbox({
    'Locus.toml': toml('app', 'a') + settings,
    'locus.plugins.json': { plugins: ['./plugin.js'] },
    'plugin.js': fixture('plugin.js'),
    [MAIN]: '',
  });
}

test.before(async () => {
  editor = await Editor.start(project());
});
test.after(async () => assert.is(await editor.stop(), 0));

const workflow = (step: string) =>
  `workflow A {\n  trigger { manual }\n  input { reason }\n  steps {\n    ${step}\n  }\n}\n`;

async function offered(marked: string): Promise<string[]> {
  editor.set(MAIN, marked.replace(CURSOR, ''));
  await editor.diagnostics(MAIN);
  const { items } = await editor.ask('completion', MAIN, positionIn(marked, marked.indexOf(CURSOR)));
  return items.map(({ label }) => label);
}

test("a plugin's diagnostics are about the buffer", async () => {
  editor.set(MAIN, `\n${entity('Ugly')}`);
  const [warning] = await editor.diagnostics(MAIN, 1);
  assert.match(warning?.message ?? '', 'That name is ugly.');
  assert.equal([warning?.severity, warning?.range.start], [2, editor.at(MAIN, '§Ugly')]);
});

test("completes a plugin's step kinds, their fields and their arguments", async () => {
  assert.equal(
    (await offered(workflow('an§'))).filter((label) => /announce|page_team/.test(label)),
    ['page_team', 'announce'],
  );
  assert.equal(await offered(workflow('announce { §')), ['topic', 'level']);
  assert.equal(await offered(workflow('announce { level: "§" }')), ['low', 'high']);
  assert.ok((await offered(workflow('announce { topic: §'))).includes('reason'));
  assert.equal(await offered(workflow('page_team §')), ['ops', 'office', 'sales']);
  assert.equal(await offered(workflow('page_team o§')), ['ops', 'office']);
  assert.equal(await offered(workflow('page_team ops §')), ['50%', "<a share for 'share'>"]);
  assert.match((await editor.ask('hover', MAIN, '§page_team')).contents.value, 'Wakes a team.');
});

test("fixes a command's argument, and renames inside a plugin's step", async () => {
  editor.set(MAIN, workflow('page_team slaes 5%\n    announce { topic: reason }'));
  const [{ range } = {}] = await editor.diagnostics(MAIN, 1);
  const [{ edit }] = await editor.ask('codeAction', MAIN, undefined, { range, context: { diagnostics: [] } });
  assert.match(editor.preview(edit)[MAIN] ?? '', 'page_team sales 5%\n');
  assert.match(
    editor.preview(await editor.ask('rename', MAIN, '§reason', { newName: 'why' }))[MAIN] ?? '',
    'topic: why',
  );
});

test('knows what a plugin declares, and does not rename it', async () => {
  assert.equal(await offered('action a(one: Audit) { one.§ }'), ['id', 'what']);
  const refusal = await editor.ask('rename', MAIN, '§Audit', { newName: 'B' }).catch((error: Error) => error.message);
  assert.match(refusal, "No file declares 'Audit'");
});

test('what a plugin prints stays off standard output', async () => {
  editor.set(MAIN, entity('Prints'));
  await editor.diagnostics(MAIN, 0);
  assert.ok(editor.logged.includes('NOISE from the console'));
  assert.match(editor.stderr, /NOISE from a descriptor\nNOISE from a child/);
  assert.not.match(editor.stdout.replaceAll('"message":"NOISE from the console"', ''), 'NOISE');
});

test('a plugin that throws, exits or hangs is reported, and requests are still answered', async () => {
  const other = await Editor.start(project('[performance]\npluginTimeoutMs = 2500\n'));
  const problems = () =>
    [...other.published.values()].flatMap(({ diagnostics }) => diagnostics.map(({ message }) => message)).join();
  for (const [name, message] of [
    ['Throws', /It broke/],
    ['Exits', /exit|ended/],
    ['Hangs', /2500 ms/],
  ] as const) {
    other.set(MAIN, `${entity(name)}action a() { find(${name}) }`);
    assert.equal(other.describe(await other.ask('definition', MAIN, `(§${name}`)), [`${MAIN}:1 ${name}`]);
    await other.until(() => message.test(problems()));
  }
  other.set(MAIN, entity('Fine'));
  await other.until(() => problems() === '');
  other.set(MAIN, entity('Hangs'));
  await other.ask('hover', MAIN, '§Hangs');
  assert.is(await other.stop(), 0);
});

test('runs hooks for one declaration, and keeps what they reported on the others', async () => {
  const plugin = `export default { name: 'notes',
    extend: { entity: ({ fields }) => void fields.push({ name: 'note', type: 'Text?' }) },
    each: { entity: (one, ctx) => ctx.addWarning(one.name + ' has ' + one.fields.length, one) },
  };`;
  const other = await Editor.start(project().write({ 'plugin.js': plugin }));
  const messagesOf = async (text: string) => {
    other.set(MAIN, text);
    await other.ask('hover', MAIN, '§Post');
    return (await other.diagnostics(MAIN, 2)).map(({ message }) => message.replace(/ \(plugin.*/s, ''));
  };
  const reader = 'action a(post: Post) { log(post.note) }';
  assert.equal(await messagesOf(entity('Post') + entity('Tag') + reader), ['Post has 2', 'Tag has 2']);
  assert.equal(await messagesOf(entity('Post') + entity('Label') + reader), ['Post has 2', 'Label has 2']);
  assert.is(await other.stop(), 0);
});

test.run();
