import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { ADMIN, APP, Editor, FILES, FLOWS, MODELS, WIDGETS, blogWorkspace, positionIn } from './editor.ts';

let editor: Editor;

test.before(async () => {
  editor = await Editor.start(blogWorkspace());
  for (const file of [MODELS, APP]) editor.set(file);
});
test.after(async () => assert.is(await editor.stop(), 0));

async function renamed(file: string, marked: string, newName: string, by = editor): Promise<Record<string, string>> {
  return by.preview(await by.ask('rename', file, marked, { newName }));
}

function refusal(file: string, marked: string, newName: string, by = editor): Promise<string> {
  return renamed(file, marked, newName, by).then(
    () => 'It was renamed.',
    (error: Error & { code: number }) => (error.code === -32803 ? error.message : 'It crashed.'),
  );
}

/** The place to rename at, the new name, and pieces of the result. */
const CASES: [string, string, string, string[]][] = [
  [
    MODELS,
    '§title: String\n    slug',
    'headline',
    [
      'orderBy: ["headline",',
      'create(Post, { headline: title, status,',
      'headline: named',
      'blank: Post = { headline: ""',
      '{item.headline}',
      'written.headline',
      '{post.headline}',
      'orderBy: { headline: "desc" }',
      '{ "title": "n" }',
      'heading={title}',
    ],
  ],
  [MODELS, '§title: String\n  }', 'text', ['{ "text": "n" }', '{item.title}']],
  [
    MODELS,
    '§author: belongs_to',
    'writtenBy',
    [
      'inverse: writtenBy',
      '"writtenBy, tags"',
      'writtenById: writer',
      'blank.writtenById',
      'findOne(Post, where: { writtenById: 1 }',
      'find(Note, where: { authorId: 1',
    ],
  ],
  [APP, '§authorId: writer', 'ownerId', ['owner: belongs_to Author on_delete', 'ownerId: writer']],
  [
    MODELS,
    '§reviewer: belongs',
    'editor',
    ['editorId: Integer?', '(inverse: "editor")', 'update(post, editorId: writer)'],
  ],
  [
    MODELS,
    'entity §Author',
    'Person',
    ['belongs_to Person?', 'on:create(Person)', 'who: Person', 'find(Note, where: { personId: 1', 'authorId: writer'],
  ],
  [MODELS, '§slug:', 'path', ['const { path: slug,', 'each.path != slug']],
  [MODELS, '§code:', 'key', ['connect: [{ key: "c" }]']],
  [APP, 'const §status', 'stage', ['{ title, status: stage,', 'params.status']],
  [APP, 'const { §slug', 'short', ['const { slug: short,', 'each.slug != short']],
  [APP, '§title: String = ""', 'text2', ['{ title: text2, status', '{ setTitle: setText2 }', 'bind:draft={text2}']],
  [APP, '§setPosts(', 'setArticles', ['articles: Post[]', 'setArticles([...articles.filter']],
  [WIDGETS, '§visits: 0', 'count', ['setCount(count + step)', 'Session.setCount(']],
  [WIDGETS, '§step:', 'by', ['Session.visit(by: 2)']],
  [
    APP,
    '</§Panel>',
    'Box',
    ['component Box', '<Box heading={title}', '</Box>\n    <Box onPick', '<Box heading="Admin">'],
  ],
  [WIDGETS, 'param §draft', 'text', ['bind:text={title}', 'bind:value={text}']],
  [APP, 'on:§pick', 'onPickOne', ['param onPickOne', 'on:pick-one={add', '<Panel onPickOne=']],
  [WIDGETS, 'param §footer', 'below', ['<below><i', '</i></below>', '{below}']],
  [APP, 'slot="§aside"', 'side', ['{slot.side}', '<i slot="side">', '<u slot="side">']],
  [APP, 'page §Posts', 'Articles', ['run Articles.tidy(']],
  [FLOWS, 'Posts.§tidy', 'prune', ['action prune(', 'run Posts.prune(limit:']],
  [FLOWS, 'action §audit', 'note', ['run note(', 'on_error { note }']],
];

for (const [file, marked, newName, pieces] of CASES)
  test(`renames ${JSON.stringify(marked)} to ${newName}`, async () => {
    const texts = await renamed(file, marked, newName);
    const all = FILES.map((each) => texts[each] ?? editor.text(each)).join('\n');
    assert.equal(
      pieces.filter((piece) => !all.includes(piece)),
      [],
    );
  });

const REFUSALS: [string, string, string, RegExp][] = [
  [APP, '§posts:', '2 fast', /is not a name/],
  [APP, '§writer: Integer', 'not', /keyword/],
  [APP, '§posts:', 'title', /declared twice/],
  [APP, '(§problem)', 'log', /'log' at pages.locus:20 would mean something else/],
  [APP, '§each =>', 'slug', /'slug' at pages.locus:19 would mean something else/],
  [MODELS, 'entity §Tag', 'Note', /Duplicate entity 'Note'/],
  [MODELS, 'entity §Tag', 'String', /built-in type/],
  [MODELS, '§slug:', 'authorId', /would cause an error/],
  [MODELS, '§id: Integer', 'number', /would change a key/],
  [WIDGETS, 'component §Panel', 'Button', /'Button' at pages.locus:35 would mean something else/],
  [WIDGETS, 'param §onPick', 'chosen', /must start with 'on'/],
  [APP, 'typed(§text)', 'event', /gets the event or the field's value/],
  [APP, '§authorId: writer', 'owner', /must end in 'Id'/],
  [APP, 'Note, where: { §authorId', 'ownerId', /named after 'Author'/],
  [APP, '§find(Post', 'search', /built in/],
  [APP, '<§Button', 'Knob', /built in/],
  [APP, '{§item.title', 'one', /Name the item first/],
  [APP, 'Typ§ing', 'x', /no declared name/],
  [FLOWS, '§record.email', 'author', /trigger binds it/],
  [FLOWS, 'const §greeting', 'Thanks', /would mean something else/],
];

for (const [file, marked, newName, reason] of REFUSALS)
  test(`refuses to rename ${JSON.stringify(marked)} to ${newName}`, async () => {
    assert.match(await refusal(file, marked, newName), reason);
  });

test('prepareRename gives the word, and refuses what cannot be renamed', async () => {
  const { range, placeholder } = await editor.ask('prepareRename', APP, '"author, ta§gs"');
  assert.equal([editor.marked({ uri: editor.uri(APP), range }), placeholder], ['tags', 'tags']);
  assert.match(await editor.ask('prepareRename', APP, '§log(').catch((error: Error) => error.message), /built in/);
});

test('it says where a value of unknown type has a member of that name', async () => {
  await renamed(MODELS, '§slug:', 'path');
  assert.match(editor.shown.at(-1) ?? '', "'slug' was left on values whose type is not known. Look at admin.locus:6.");
});

test('every name can be renamed from each of its places, and the workspace still checks', async () => {
  const results = new Map<string, Record<string, string>>();
  const refused = new Set<string>();
  for (const file of FILES) {
    const text = editor.text(file);
    for (const { index } of text.matchAll(/\w+/g)) {
      const position = positionIn(text, index);
      const { placeholder } = await editor.ask('prepareRename', file, position).catch(() => ({}));
      if (!placeholder) continue;
      const newName = placeholder.replace(/(Id)?$/, 'Zed$1');
      const edit = await editor.ask('rename', file, position, { newName }).catch(() => void refused.add(placeholder));
      const texts = edit && editor.preview(edit);
      if (texts) results.set(FILES.map((each) => texts[each]).join(), texts);
    }
  }
  assert.equal([...refused], ['id']);
  // One result for each other name that the fixtures declare: 20 in the models, 14 in the widgets, 20, 10 and 4 in the apps.
  assert.is(results.size, 68);
  const checker = await Editor.start(blogWorkspace());
  for (const texts of results.values()) {
    for (const file of FILES) checker.set(file, texts[file] ?? editor.text(file));
    // A request waits for the builds that are due.
    for (const file of [MODELS, APP, ADMIN]) await checker.ask('hover', file, { line: 0, character: 0 });
    for (const file of FILES) await checker.diagnostics(file, 0);
  }
  await checker.stop();
});

test('it works around a syntax error, unless that hides a use', async () => {
  const whole = editor.text(APP);
  editor.replace(APP, 'update(post, reviewerId: writer)', 'update(post, reviewerId: writer');
  assert.match((await renamed(MODELS, '§reviewer: b', 'editor'))[APP] ?? '', 'update(post, editorId: writer\n');
  editor.replace(APP, 'update(post,', 'update(post, ) ] # post.reviewer,');
  assert.match(await refusal(MODELS, '§reviewer: b', 'editor'), /syntax error near pages.locus:18/);
  editor.set(APP, whole);
});

test('a declaration in node_modules is found, but not renamed', async () => {
  const box = new Sandbox({
    'Locus.toml': toml('app', 'shop'),
    'main.locus': 'import "parts"\naction all() { return find(Part) }\n',
    'node_modules/parts/Locus.toml': toml('library', 'parts'),
    'node_modules/parts/parts.locus': entity('Part'),
  });
  const other = await Editor.start(box);
  other.set('main.locus');
  assert.equal(other.describe(await other.ask('definition', 'main.locus', '§Part')), [
    'node_modules/parts/parts.locus:1 Part',
  ]);
  assert.match(await refusal('main.locus', '§Part', 'Piece', other), /declared in node_modules/);
  await other.stop();
});

test.run();
