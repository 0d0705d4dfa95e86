import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatSource } from '../../formatter/index.ts';
import { APP, Editor, blogWorkspace } from './editor.ts';

const FILE = 'apps/blog/new.locus';
let editor: Editor;

test.before(async () => {
  editor = await Editor.start(blogWorkspace());
});
test.after(async () => assert.is(await editor.stop(), 0));

/** `[wrong|right]` marks what the quick fix must change. */
const FIXES = [
  'database { entity A { a: [Strng|String] } }',
  'database { entity A { a: String [@uniqe|@unique] } }',
  'database { entity A { a: String ([uniqe|unique]) } }',
  'database { entity A { a: belongs_to A on_delete: [cascad|cascade] } }',
  '[pgae|page] A { }',
  'import "[modles|models]"',
  'page A { [on_load|on load] { } }',
  'component A { [style: override|style_override] { color: red } }',
  'action a() { log("😀", find([Psot|Post])) }',
  'action a() { find(Post, include: "tags, [autor|author]") }',
  "action a() { find(Post, orderBy: '[titel|title]') }",
  'action a() { find(Post, orderBy: { title: "[dsc|asc]" }) }',
  'action a() { find(Post, where: { "[titel|title]": 1 }) }',
  'action a(titel) { find(Post, where: { [titel|title: titel] }) }',
  'action a(titles) { find(Post, where: { [title|title: titles] }) }',
  'action a(p: Post) { const { [titel|title]: t } = p }',
  'action a() { log(asset("[logo.sgv|logo.svg]")) }',
  'page A { ui { <[Pannel|Panel]>x</[Pannel|Panel]> } }',
  'page A { ui { <Panel [headng|heading]="x" /> } }',
  'page A { ui { <Panel><b slot="[asdie|aside]" /></Panel> } }',
  'page A { ui { <b on:[clik|click]={log(1)} [onKeydwn|onKeydown]={log(1)} /> } }',
  'page A { state { a: "" } ui { <Input bind:[valeu|value]={a} /> } }',
  'workflow A { trigger { manual } steps { run [Posts.tdiy|Posts.tidy](1) } }',
  'workflow A { trigger { manual } steps { } retry { backoff: "[fixd|fixed]" } }',
  'design_system { spacing { "[Extra Wide|extra_wide]": 4 } }',
  'store [my_cart|MyCart] { n: 0 }\npage A { ui { {[my_cart|MyCart].n} } }',
];

async function fixed(text: string): Promise<string | undefined> {
  editor.set(FILE, text);
  const diagnostics = await editor.diagnostics(FILE);
  const range = { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } };
  const [first] = await editor.ask('codeAction', FILE, undefined, { range, context: { diagnostics } });
  return first ? fixed(editor.preview(first.edit)[FILE] ?? '') : text;
}

for (const marked of FIXES)
  test(`fixes ${marked}`, async () => {
    const [wrong, right] = ['$1', '$2'].map((side) => marked.replace(/\[([^|]+)\|([^\]]+)\]/g, side));
    assert.is(await fixed(wrong ?? ''), right);
    assert.equal(await editor.diagnostics(FILE), []);
  });

test('offers a fix only at its diagnostic, and only if quick fixes are asked for', async () => {
  editor.set(FILE, 'action a() { find(Psot) }');
  await editor.diagnostics(FILE, 1);
  const ask = (marked: string, only?: string[]) => {
    const place = editor.at(FILE, marked);
    return editor.ask('codeAction', FILE, undefined, {
      range: { start: place, end: place },
      context: { diagnostics: [], only },
    });
  };
  assert.equal(
    (await ask('Ps§ot', ['quickfix'])).map(({ title }) => title),
    ["Change to 'Post'"],
  );
  assert.equal(await ask('act§ion'), []);
  assert.equal(await ask('Ps§ot', ['refactor']), []);
});

test('formats as the formatter does, keeps line ends and a byte-order mark, and leaves a broken file', async () => {
  const format = async (text: string) => {
    editor.set(FILE, text);
    const edits = await editor.ask('formatting', FILE, undefined, { options: { tabSize: 8, insertSpaces: false } });
    return { edits, text: editor.preview({ changes: { [editor.uri(FILE)]: edits } })[FILE] };
  };
  for (const messy of [
    editor.text(APP),
    'page   A{\n\n\nui{<b>😀</b>}}',
    '// a\ntype  A=String\n// b\n',
    '\n\ntype A = String\n\n\n',
  ]) {
    const tidy = formatSource(messy) ?? '';
    assert.is.not(tidy, messy);
    assert.is((await format(messy)).text, tidy);
    assert.is((await format(`\ufeff${messy.replaceAll('\n', '\r\n')}`)).text, `\ufeff${tidy.replaceAll('\n', '\r\n')}`);
    assert.equal((await format(tidy)).edits, []);
  }
  assert.equal((await format('page   A {')).edits, []);
});

test.run();
