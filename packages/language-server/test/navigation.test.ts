import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { DocumentSymbol } from 'vscode-languageserver';
import { ADMIN, APP, Editor, FLOWS, MODELS, WIDGETS, blogWorkspace } from './editor.ts';

let editor: Editor;
let legend: { tokenTypes: string[]; tokenModifiers: string[] };

test.before(async () => {
  editor = new Editor(blogWorkspace());
  ({ legend } = (await editor.initialize()).capabilities.semanticTokensProvider);
  editor.set(APP);
});
test.after(async () => assert.is(await editor.stop(), 0));

const definition = async (file: string, marked: string) =>
  editor.describe(await editor.ask('definition', file, marked));
const hover = async (file: string, marked: string) => (await editor.ask('hover', file, marked))?.contents.value;
const references = async (file: string, marked: string, includeDeclaration = false) =>
  editor.describe(await editor.ask('references', file, marked, { context: { includeDeclaration } }));

/** As `text:type.modifier`. */
async function tokens(file: string): Promise<string[]> {
  const { data } = await editor.ask('semanticTokens/full', file);
  const lines = editor.text(file).split('\n');
  const found = [];
  for (let [index, line, column] = [0, 0, 0]; index < data.length; index += 5) {
    const [down, right, length, type, bits] = data.slice(index, index + 5);
    [line, column] = [line + down, down > 0 ? right : column + right];
    const modifiers = legend.tokenModifiers.filter((_, bit) => bits & (1 << bit));
    found.push(`${lines[line]?.slice(column, column + length)}:${[legend.tokenTypes[type], ...modifiers].join('.')}`);
  }
  return found;
}

test('definitions lead into the library, and from what is implied to what implies it', async () => {
  for (const [file, marked, place] of [
    [APP, 'posts: §Post[]', `${MODELS}:14 Post`],
    [APP, '"author, §tags"', `${MODELS}:22 tags`],
    [APP, 'blank.§authorId', `${MODELS}:19 author`],
    [APP, '§setPosts', `${APP}:5 posts`],
    [APP, 'Session.§visit(', `${WIDGETS}:9 visit`],
    [APP, 'on:§pick', `${WIDGETS}:15 onPick`],
    [APP, 'slot="§top"', `${WIDGETS}:19 top`],
    [APP, '</§PostCard>', `${WIDGETS}:28 PostCard`],
    [APP, '§each.slug', `${APP}:19 each`],
    [APP, 'import "§models"', 'libs/models/Locus.toml:1 '],
    [FLOWS, 'run §Posts', `${APP}:3 Posts`],
    [FLOWS, '(§limit:', `${APP}:23 limit`],
    [MODELS, 'inverse: §author', `${MODELS}:19 author`],
    [MODELS, 'slug: §Slug', `${MODELS}:1 Slug`],
  ] as const)
    assert.equal(await definition(file, marked), [place], marked);
  assert.equal(await definition(APP, '§log('), []);
});

test('references from a library reach every project that imports it, open or not, and each once', async () => {
  editor.box.write({
    'apps/other/Locus.toml': '[app]\nname = "other"\n',
    'apps/other/a.locus': 'component PostCard { }',
  });
  const uses = [`${ADMIN}:7 PostCard`, `${APP}:30 PostCard`, `${APP}:30 PostCard`];
  assert.equal(await references(WIDGETS, '§PostCard'), uses);
  assert.equal(await references(APP, '<§PostCard', true), [...uses, `${WIDGETS}:28 PostCard`]);
  assert.equal(await references(MODELS, '§reviewer: b'), [
    `${APP}:18 reviewerId`,
    `${APP}:23 reviewerId`,
    `${MODELS}:10 reviewer`,
  ]);
});

test('highlights tell names of the same spelling apart', async () => {
  const found = await editor.ask('documentHighlight', APP, 'const §status');
  assert.equal(
    found.map(({ range }) => range.start.line + 1),
    [15, 16],
  );
});

test('hovers show the declaration, its comment and what the checks know', async () => {
  assert.match(await hover(APP, 'find(§Post'), /^```locus\nentity Post \{\n {2}id: Integer\n {2}title: String\n/);
  assert.match(await hover(FLOWS, '(§Author)'), /```\n\nSomebody who writes.\nOne account each.$/);
  assert.is(await hover(APP, 'item.§title'), '```locus\ntitle: String\n```\n\nShown above the text.\n\nIn `Post`.');
  assert.match(await hover(APP, '{ §status: params'), 'status: String @enum("draft", "live") @default("draft")');
  assert.match(await hover(APP, 'const §post ='), 'const post: Post');
  assert.match(await hover(APP, 'page §Posts'), 'Served at `/posts/:status`.');
  assert.match(await hover(APP, '<§Panel'), 'param footer: slot');
  assert.match(await hover(APP, '§create('), 'create(Entity');
  assert.match(await hover(MODELS, '§@length'), '@length(1, 80)');
  assert.match(await hover(FLOWS, '§send_email'), 'Sends an email.');
  assert.is(await hover(APP, 'Typ§ing'), undefined);
});

test('the outline nests members, also in a broken file', async () => {
  const names = (symbols: DocumentSymbol[]): string =>
    symbols.map(({ name, children = [] }) => (children.length > 0 ? `${name}(${names(children)})` : name)).join(' ');
  assert.is(
    names(await editor.ask('documentSymbol', WIDGETS)),
    'colors(light(brand)) spacing(roomy) Session(visits user visit) Panel(heading draft onPick footer) PostCard(post)',
  );
  editor.set('untitled:outline', 'page A {\n  on load { log(\n  }\n  action b() { }\n}\ndatabase { entity C { d: } }');
  assert.is(names(await editor.ask('documentSymbol', 'untitled:outline')), 'A(on load b) C(d)');
});

test('semantic tokens follow the meaning of a word', async () => {
  editor.set(
    'untitled:tokens',
    '/* a\nb */ database { entity A { page: String } }\naction go(n) { if not n { find(A, where: { page: `x${n}` }, take: 1) } }',
  );
  assert.equal(
    await tokens('untitled:tokens'),
    [
      ['/* a:comment', 'b */:comment', 'database:keyword', 'entity:keyword', 'A:struct.declaration'],
      ['page:property.declaration', 'String:type.defaultLibrary', 'action:keyword', 'go:function.declaration'],
      ['n:parameter.declaration', 'if:keyword', 'not:keyword', 'n:parameter', 'find:function.defaultLibrary'],
      ['A:struct', 'page:property', '`x:string', 'n:parameter', '`:string', '1:number'],
    ].flat(),
  );
});

test('names resolve inside a broken declaration, and into one', async () => {
  editor.set(MODELS);
  editor.replace(MODELS, 'slug: Slug?', 'slug:');
  editor.replace(APP, 'update(post, reviewerId: writer)', 'update(post, reviewerId: ');
  await Promise.all([editor.diagnostics(MODELS), editor.diagnostics(APP)]);
  assert.equal(await definition(APP, 'post.§tags'), [`${MODELS}:22 tags`]);
  assert.equal(await references(APP, 'action §tidy'), [`${FLOWS}:11 tidy`]);
  assert.ok((await tokens(APP)).includes('setPosts:function'));
});

test.run();
