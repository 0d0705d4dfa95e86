// The hooks for the whole program run only if something that they have read has changed, and are replayed otherwise.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, entity, toml, type Files, type Variables } from '../../../tools/testing/sandbox.ts';
import { Server } from '../../../tools/testing/server.ts';

const SOURCES = {
  'Locus.toml': toml('app', 'shop'),
  'data.locus': entity('Post'),
  'home.locus': 'page Home { }',
};
const PAGE_EDIT = { 'home.locus': 'page Home { } page About { }' };
const ENTITY_EDIT = { 'data.locus': entity('Post') + entity('Tag') };

const LISTS_ENTITIES = `{ name: 'lists', onValidate({ database }, ctx) {
  const names = database.entities.map(({ name }) => name).join();
  console.log('Listing ' + names);
  ctx.addWarning('Listed.', database.entities[0]);
  ctx.writeArtifact('entities.txt', names);
  ctx.writeArtifact('bytes.bin', new Uint8Array([0, 255]));
  ctx.addVirtualAst('page Listing { }');
  database.entities[0].fields.push({ name: 'added', type: 'Text?' });
} }`;

function project(plugins: string, prelude = '', files: Files = {}): Sandbox {
  return new Sandbox({ ...SOURCES, ...files, 'locus.plugins.js': `${prelude}\nexport default [${plugins}];` });
}

function built(plugins: string, prelude?: string, files?: Files): Sandbox {
  const sandbox = project(plugins, prelude, files);
  sandbox.build();
  return sandbox;
}

/** Makes the edit, builds, and gives the explanation. */
function rebuild(sandbox: Sandbox, edit: Files, env?: Variables): string {
  return sandbox.write(edit).build('--explain', env).output;
}

for (const [where, env] of [
  ["in the compiler's thread", {}],
  ['in isolation', { LOCUS_PLUGIN_ISOLATE: '1' }],
] as const) {
  test(`a plugin that reads entities is replayed, with all its effects, for an edit of a page, ${where}`, () => {
    const sandbox = project(LISTS_ENTITIES);
    sandbox.build('', env);
    const output = rebuild(sandbox, PAGE_EDIT, env);
    assert.match(output, 'lists was replayed');
    assert.equal(output.match(/Listing Post/g), ['Listing Post']);
    assert.match(output, "Listed. (plugin 'lists')\n  data.locus:1:19");
    assert.is(sandbox.snapshot()['bytes.bin'], '\x00\xff');
    assert.ok(sandbox.has('generated/react/pages/Listing.tsx'));
    assert.match(sandbox.read('generated/prisma/schema.prisma'), /added +String\?/);
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild());

    assert.match(rebuild(sandbox, ENTITY_EDIT, env), 'lists ran, because it had read the entities (database)');
    assert.is(sandbox.read('generated/entities.txt'), 'Post,Tag');
  });
}

test('the places of declarations are part of what a plugin reads', () => {
  const sandbox = built(LISTS_ENTITIES);
  assert.match(rebuild(sandbox, { 'data.locus': `\n${entity('Post')}` }), 'data.locus:2:19');
});

test('plugins may share state, so all of them run if one has to', () => {
  const sandbox = built(
    `{ name: 'tells', onValidate({ pages }) { count = pages.length; } },
     { name: 'hears', setup: (ctx) => ctx.registerGenerator('count', () => ({ 'count.txt': String(count) })) }`,
    'let count;',
  );
  assert.match(rebuild(sandbox, PAGE_EDIT), 'hears ran, because another plugin had to');
  assert.is(sandbox.read('generated/count.txt'), '2');
});

test('onFileParsed depends on the set of sources, and onParseStart on their text', () => {
  const comment = { 'home.locus': 'page Home { } // Welcome' };
  const parsed = built("{ name: 'paths', onFileParsed() {} }");
  assert.match(rebuild(parsed, comment), 'paths was replayed');
  assert.match(rebuild(parsed, { 'empty.locus': '' }), 'it had read the set of sources');
  assert.match(rebuild(built("{ name: 'texts', onParseStart() {} }"), comment), 'it had read the text of a source');
});

test('a file or a variable that a hook has read runs it again', () => {
  const sandbox = built(
    "{ name: 'notice', onValidate: (_, ctx) => ctx.writeArtifact('n.txt', ctx.readFile('NOTICE') + ctx.env('EDITION')) }",
    '',
    { NOTICE: 'one ' },
  );
  assert.match(rebuild(sandbox, PAGE_EDIT), 'notice was replayed');
  assert.match(rebuild(sandbox, { NOTICE: 'two ' }), 'it had read NOTICE, which changed');
  assert.match(rebuild(sandbox, {}, { EDITION: 'pro' }), 'it had read the environment variable EDITION');
  assert.is(sandbox.read('generated/n.txt'), 'two pro');
});

for (const [members, reason] of [
  ['buildEnd() {}', 'has a buildEnd hook'],
  ['cacheable: false, onValidate() {}', 'is not cacheable'],
  ["onValidate() { writeFileSync('log.txt', ''); }", 'writes log.txt, which cannot be replayed'],
  ["onValidate() { execFileSync(process.execPath, ['-v']); }", 'starts a process, which cannot be replayed'],
] as const) {
  test(`no replay: ${reason}`, () => {
    const imports = "import { writeFileSync } from 'node:fs'; import { execFileSync } from 'node:child_process';";
    const output = rebuild(built(`{ name: 'always', ${members} }`, imports), PAGE_EDIT);
    assert.match(output, new RegExp(`always ran, because .*${reason}`));
  });
}

test('declarations that a plugin has reordered, removed or linked stay so in a replay', () => {
  const sandbox = built(
    `{ name: 'arranges', onValidate({ database }) {
      database.entities = database.entities.filter(({ name }) => name !== 'Draft').reverse();
      for (const entity of database.entities) for (const field of entity.fields) field.owner = entity;
    } }`,
    '',
    { 'data.locus': entity('Post') + entity('Draft') + entity('Tag') },
  );
  assert.match(rebuild(sandbox, PAGE_EDIT), 'arranges was replayed');
  assert.not(sandbox.has('generated/routes/draft.ts'));
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test('what onBeforeGenerate has changed is checked again in a replay', () => {
  const sandbox = built(
    "{ name: 'late', onBeforeGenerate: (_, ctx) => ctx.addVirtualAst('database { entity Like { post: belongs_to Post } }') }",
  );
  sandbox.write({ 'data.locus': entity('Article') });
  assert.match(sandbox.locus('build').output, /error.*'Post'/);
});

test('after a build that stopped at an error, later hooks get the state of the earlier ones', () => {
  const sandbox = project(
    `{ name: 'resumes',
      onValidate({ pages }) { console.log('Counting'); count = pages.length; },
      onAfterGenerate: (_, ctx) => ctx.writeArtifact('count.txt', String(count)) }`,
    'let count;',
    { 'data.locus': entity('Post', 'title: Strng') },
  );
  assert.is(sandbox.locus('build').status, 1);
  assert.equal(rebuild(sandbox, ENTITY_EDIT).match(/Counting/g), ['Counting']);
  assert.is(sandbox.read('generated/count.txt'), '1');
});

test('a failure is not replayed, and leaves the last good output', () => {
  const sandbox = built(`{ name: 'picky', onValidate({ pages }, ctx) {
    ctx.writeArtifact('pages.txt', String(pages.length));
    if (pages.length === 2) throw new Error('Two pages');
  } }`);
  assert.match(sandbox.write(PAGE_EDIT).locus('build').output, 'Two pages');
  assert.match(sandbox.write(ENTITY_EDIT).locus('build').output, 'Two pages');
  assert.is(sandbox.read('generated/pages.txt'), '1');
  rebuild(sandbox, { 'home.locus': '' });
  assert.is(sandbox.read('generated/pages.txt'), '0');
});

test("a plugin's commands are checked when they change, though it reads no workflow", () => {
  const workflow = (step: string): Files => ({ 'flow.locus': `workflow W { trigger { manual } steps { ${step} } }` });
  const sandbox = built(
    "{ name: 'pager', registerWorkflowStepKinds: () => [{ kind: 'wake', arguments: [{ argumentName: 'n', type: 'number' }] }] }",
    '',
    workflow('wake 1'),
  );
  assert.match(rebuild(sandbox, PAGE_EDIT), 'pager was replayed');
  assert.match(sandbox.write(workflow('wake up')).locus('build').output, "but found 'up'");
  rebuild(sandbox, workflow('wake 2'));
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test('a generator sees all files that a file hook has had, whichever of the two had to run', () => {
  const sandbox = built(
    `{ name: 'index',
      files: () => ({ transform(path, text) { texts.set(path, text); return text; } }),
      setup(ctx) {
        ctx.registerGenerator('index', ({ pages }) => ({ 'index.txt': [pages.length, ...texts.values()].sort().join() }));
      } }`,
    'const texts = new Map();',
    { 'public/a.txt': 'a', 'public/b.txt': 'b' },
  );
  rebuild(sandbox, PAGE_EDIT);
  assert.is(sandbox.read('generated/index.txt'), '2,a,b');
  rebuild(sandbox, { 'public/b.txt': 'c' });
  assert.is(sandbox.read('generated/index.txt'), '2,a,c');
  assert.match(rebuild(sandbox, ENTITY_EDIT), 'index was replayed');
});

for (const LOCUS_PLUGIN_ISOLATE of ['0', '1']) {
  test(`a plugin depends on the generated files that it reads, and on which there are (isolate ${LOCUS_PLUGIN_ISOLATE})`, () => {
    const sandbox = project(`{ name: 'stamps', onAfterGenerate({ artifacts }) {
      artifacts['validation/Post.ts'] += '// one of ' + Object.keys(artifacts).length;
      delete artifacts['theme.css'];
    } }`);
    sandbox.build('', { LOCUS_PLUGIN_ISOLATE });
    const ran = 'stamps ran, because it had read the generated files, which changed';
    for (const [edit, expected] of [
      [{ 'home.locus': 'page Home { ui { Hello } }' }, 'stamps was replayed'],
      [{ 'data.locus': entity('Post', 'body: Text') }, ran],
      [PAGE_EDIT, ran],
    ]) {
      assert.match(rebuild(sandbox, edit, { LOCUS_PLUGIN_ISOLATE }), expected);
      assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
    }
  });
}

test('a file hook may write artifacts through the context of an earlier hook', () => {
  const sandbox = built(
    `{ name: 'copies',
      setup(ctx) { context = ctx; },
      files: () => ({ transform(path, text) {
        if (text.startsWith('copy')) context.writeArtifact('copies/' + path, text);
        return text;
      } }) }`,
    'let context;',
    { 'public/a.txt': 'plain', 'public/b.txt': 'plain' },
  );
  rebuild(sandbox, { 'public/a.txt': 'copy a' });
  assert.is(sandbox.read('generated/copies/public/a.txt'), 'copy a');
  rebuild(sandbox, { 'public/b.txt': 'copy b' });
  rebuild(sandbox, PAGE_EDIT);
  assert.equal(sandbox.snapshot('generated/copies'), { 'public/a.txt': 'copy a', 'public/b.txt': 'copy b' });
});

test('a watcher replays too, and gives each run plugins that have just been loaded', async () => {
  const sandbox = project(
    `{ name: 'counts', onValidate({ database }, ctx) {
      globalThis.runs = (globalThis.runs ?? 0) + 1;
      ctx.writeArtifact('runs.txt', [++runs, globalThis.runs, database.entities.length].join());
    } }`,
    'let runs = 0;',
  );
  const watcher = await Server.watching(sandbox, [LOCUS, 'build', '--watch', '--explain']);
  try {
    await watcher.after(() => sandbox.write(PAGE_EDIT), /counts was replayed/);
    await watcher.after(() => sandbox.write(ENTITY_EDIT), /counts ran/);
    assert.is(sandbox.read('generated/runs.txt'), '1,1,2');
  } finally {
    await watcher.stop();
  }
});

test.run();
