import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { CompletionItem } from 'vscode-languageserver';
import { CURSOR, Editor, blogWorkspace, positionIn } from './editor.ts';

const FILE = 'apps/blog/new.locus';
let editor: Editor;

test.before(async () => {
  editor = await Editor.start(blogWorkspace());
});
test.after(async () => assert.is(await editor.stop(), 0));

async function itemsAt(marked: string, context?: object): Promise<CompletionItem[]> {
  editor.set(FILE, marked.replace(CURSOR, ''));
  // A request ends the pause before the build.
  await Promise.all([editor.ask('hover', FILE, { line: 0, character: 0 }), editor.diagnostics(FILE)]);
  return (await editor.ask('completion', FILE, positionIn(marked, marked.indexOf(CURSOR)), { context })).items;
}

const inAction = (code: string) =>
  `page Draft {\n  state { mine: Post[] = [] }\n  action first(post: Post) {\n    ${code}\n  }\n  action later(count: Integer) { }\n  ui { <p>Hi</p> }\n}\n`;
const inUi = (markup: string) =>
  `component Draft {\n  param post: Post\n  ui {\n    <div>\n      ${markup}\n    </div>\n  }\n  action later() { }\n}\n`;
const inEntity = (member: string) => `database {\n  entity Draft {\n    ${member}\n    last: String\n  }\n}\n`;
const inSteps = (step: string) => `workflow Draft {\n  trigger { on:create(Post) }\n  steps {\n    ${step}\n  }\n}\n`;

const POST = 'id title slug status reviewerId authorId author reviewer tags';

/** The text, and all that it must be offered. */
const EXACT: [string, string][] = [
  ['pa§', 'import type database page component store action design_system upload workflow'],
  ['database { ent§ }', 'entity'],
  ['page Draft {\n  state { a: 1 }\n  §\n}', 'action state on ui'],
  ['page Draft {\n  state { a: }\n  on §', 'load unload'],
  ['component Draft { par§ ui { } }', 'action state on ui param style_override'],
  ['page Draft(§) { }', 'guard route'],
  ['page Draft(route: "/a/:year/:day") { on load { params.§', 'year day'],
  ['import "§', 'models'],
  [inEntity('owner: belongs_to §'), 'Author Post Tag Note Draft'],
  [inEntity('owner: belongs_to Author on_delete: §'), 'cascade restrict set_null'],
  [inEntity('parent: belongs_to Draft\n    children: has_many Draft inverse: par§'), 'parent'],
  [inAction('post.§'), POST],
  [inAction('log(post.author.§'), 'id name email posts reviewed notes'],
  [inAction('mine.map(one => one.ti§'), POST],
  [inAction('if post.§ {'), POST],
  [inAction('log(`a ${post.§'), POST],
  [inAction('const { § } = post'), POST],
  [inAction('Session.§'), 'visits user visit setVisits setUser'],
  [inAction('find(§'), 'Author Post Tag Note'],
  [inAction('find(Post, where: { §'), `${POST} AND OR NOT`],
  [inAction('find(Post, where: { tags: { §'), 'some every none'],
  [inAction('find(Post, where: { status: "§'), 'draft live'],
  [inAction('find(Post, { §'), 'where orderBy skip take include'],
  [inAction('find(Post, include: "author, §")'), 'author reviewer tags'],
  [inAction('find(Post, orderBy: { title: "§" })'), 'asc desc'],
  [inAction('update(post, { title: "x", §'), POST],
  [inAction('log(asset("§'), 'logo.svg'],
  [inAction('const §'), ''],
  [inAction('// post.§'), ''],
  [inUi('some te§xt'), ''],
  [inUi('<b>{post.§</b>'), POST],
  [inUi('<b for:each={tag in post.tags}>{tag.§}</b>'), 'code label posts'],
  [inUi('<Panel>x</§'), 'Panel'],
  [inUi('<if §'), 'condition'],
  [inUi('<Button variant="§" />'), 'primary secondary danger ghost'],
  [inUi('<Panel><b slot="§'), 'footer top aside'],
  [inSteps('run §'), 'greet audit Session Posts'],
  [inSteps('run Posts.§'), 'add tidy typed'],
  [inSteps('send_email { §'), 'to subject template body'],
  [inSteps('run audit(record.§'), POST],
  ['workflow Draft { trigger { on:§ } }', 'create update delete webhook'],
  ['workflow Draft { trigger { on:update(§', 'Author Post Tag Note'],
  ['workflow Draft { retry { §', 'max backoff factor delay'],
  ['workflow Draft { retry { backoff: § } }', 'fixed exponential'],
  ['workflow Draft { steps { } §', 'trigger input state steps retry concurrency on_error on_failure'],
  ['upload Draft { store naming: § }', 'uuid hash'],
  ['design_system { §', 'colors typography spacing radii shadows'],
];

/** The text, some of what it must be offered, and some of what it must not. */
const PARTIAL: [string, string, string][] = [
  [inEntity('title: §'), 'String Slug belongs_to has_many list', 'Author slot'],
  [inEntity('title: String @§'), '@unique @length', 'String'],
  [inEntity('made: DateTime @default(§'), 'now uuid', 'String'],
  [inEntity('owner: belongs_to Author §'), 'on_delete inverse', 'state action'],
  ['component Draft { param a: §', 'String Post slot', 'belongs_to'],
  [
    inAction('§'),
    'post mine setMine later Session find Math if const return',
    'count greet process Post steps ui else',
  ],
  [inAction('const early = 1\n    log(§)\n    const late = 2'), 'early post', 'late const'],
  [inAction('if post { }\n    §'), 'else const', 'steps'],
  [inAction('later(§'), 'count post', 'where'],
  [inAction('find(Post, §'), 'where orderBy post', 'title'],
  [inAction('update(§'), 'Post post', 'where'],
  [inAction('delete(Post, §'), 'where post', 'title'],
  [inAction('mine.§'), 'length add filter', 'title'],
  [inAction('post.title.§'), 'toUpperCase', 'add'],
  [inAction('log(1 +* 2)\n    log(§)\n    log(]'), 'post mine later', 'count'],
  ['action draft(a) { §', 'a greet process log', 'window redirect params'],
  [inUi('<§'), 'Panel PostCard Button div if slot', 'Posts'],
  [inUi('<Panel §'), 'heading draft on:pick for:each', 'footer variant'],
  [inUi('<Panel heading="x" §/>'), 'draft', 'heading'],
  [inUi('<Input §'), 'bind:value placeholder on:change', 'heading'],
  [inUi('<Stack gap="§"></Stack>'), 'roomy md', 'brand'],
  [inUi('<Button on:click={§'), 'later post event children', 'greet'],
  [inSteps('§'), 'run delay branch forEach const', 'record'],
  [inSteps('const sent = run audit(1)\n    run greet(§'), 'who record sent', 'window'],
];

for (const [marked, labels] of EXACT)
  test(`offers exactly '${labels}' in ${JSON.stringify(marked)}`, async () => {
    const offered = (await itemsAt(marked)).map(({ label }) => label);
    assert.is(offered.sort().join(' '), labels.split(' ').sort().join(' '));
  });

for (const [marked, wanted, unwanted] of PARTIAL)
  test(`offers '${wanted}' in ${JSON.stringify(marked)}`, async () => {
    const offered = new Set((await itemsAt(marked)).map(({ label }) => label));
    assert.is([...wanted.split(' '), ...unwanted.split(' ')].filter((label) => offered.has(label)).join(' '), wanted);
  });

test('an item replaces what was typed of it', async () => {
  for (const [marked, label, result] of [
    [inUi('<b on:cl§ />'), 'on:click', '<b on:click />'],
    [inEntity('title: String @un§'), '@unique', 'title: String @unique\n'],
    [inAction('later(co§)'), 'count', 'later(count: )'],
    [inAction('log("😀", post.ti§)'), 'title', 'log("😀", post.title)'],
  ] as const) {
    const edit = (await itemsAt(marked)).find((item) => item.label === label)?.textEdit;
    assert.ok(edit && 'range' in edit);
    assert.match(editor.preview({ changes: { [editor.uri(FILE)]: [edit] } })[FILE] ?? '', result);
  }
});

test('an item is described', async () => {
  const title = (await itemsAt(inAction('post.§'))).find(({ label }) => label === 'title');
  assert.is(title?.detail, 'title: String');
  assert.match(JSON.stringify(title?.documentation), 'Shown above the text.');
});

test("'<' opens the list for a tag, but not for a comparison", async () => {
  const context = { triggerKind: 2, triggerCharacter: '<' };
  assert.equal(await itemsAt(inAction('log(1 <§)'), context), []);
  assert.ok((await itemsAt(inUi('<§'), context)).length > 0);
});

test.run();
