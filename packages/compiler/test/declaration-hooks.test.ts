// `extend`, `each` and `collect`. The hooks print their calls, and what they print is shown only when they are called.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { Server } from '../../../tools/testing/server.ts';

const SOURCES = {
  'Locus.toml': toml('app', 'shop'),
  'a.locus': entity('Post', 'title: String  author: belongs_to Author'),
  'b.locus': entity('Author', 'name: String'),
  'c.locus': entity('Tag', 'label: String'),
  'home.locus': 'page Home { }',
};

const SCHEMAS = `{
  name: 'schemas',
  extend: {
    entity(entity) {
      console.log('call extend ' + entity.name);
      entity.fields.push({ name: 'note', type: 'Text?' });
    },
  },
  each: {
    entity(entity, ctx) {
      console.log('call each ' + entity.name);
      const related = entity.relations.map(({ target }) => ctx.lookup('entity', target));
      const fields = [entity, ...related].flatMap(({ fields }) => fields.map(({ name }) => name));
      ctx.writeArtifact('schemas/' + entity.name + '.txt', fields.join());
      return entity.name === 'Tag' ? undefined : entity.name;
    },
  },
  collect(results, ctx) {
    console.log('call collect');
    ctx.writeArtifact('schemas/index.txt', results.entity.join());
  },
}`;

function project(plugins: string, prelude = ''): Sandbox {
  return new Sandbox({ ...SOURCES, 'locus.plugins.js': `${prelude}\nexport default [${plugins}];` });
}

function callsIn(output: string): string[] {
  return Array.from(output.matchAll(/^call (.*)$/gm), ([, call = '']) => call);
}

function problemsOf(sandbox: Sandbox, args?: string): string[] {
  return sandbox.diagnose(args).map(({ filePath, line, message }) => `${filePath}:${line} ${message}`);
}

for (const [where, env] of [
  ["in the compiler's thread", {}],
  ['in isolation', { LOCUS_PLUGIN_ISOLATE: '1' }],
] as const) {
  test(`an edit calls the hooks for its declaration and for those that looked it up, ${where}`, () => {
    const sandbox = project(SCHEMAS);
    const calls = (): string[] => callsIn(sandbox.build('', env).output);
    sandbox.build('', env);
    assert.is(sandbox.read('generated/schemas/Post.txt'), 'title,note,name,note');
    assert.is(sandbox.read('generated/schemas/index.txt'), 'Post,Author');
    assert.match(sandbox.read('generated/prisma/schema.prisma'), /note +String\?/);

    sandbox.write({ 'home.locus': 'page Start { }' });
    assert.equal(calls(), []);

    sandbox.write({ 'b.locus': entity('Author', 'alias: String') });
    assert.equal(calls(), ['extend Author', 'each Post', 'each Author']);
    assert.is(sandbox.read('generated/schemas/Post.txt'), 'title,note,alias,note');

    sandbox.write({ 'c.locus': entity('Topic') });
    assert.equal(calls(), ['extend Topic', 'each Topic', 'collect']);
    assert.is(sandbox.read('generated/schemas/index.txt'), 'Post,Author,Topic');
    assert.not(sandbox.has('generated/schemas/Tag.txt'));
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
  });
}

test('--explain names the declarations that the hooks were called for', () => {
  const sandbox = project(SCHEMAS);
  sandbox.build();
  sandbox.write({ 'c.locus': entity('Tag', 'text: String') });
  assert.match(sandbox.build('--explain').output, 'schemas ran extend.entity for Tag, each.entity for Tag');
  sandbox.write({ 'home.locus': 'page Start { }' });
  assert.match(sandbox.build('--explain').output, 'schemas was replayed');
});

test('extend runs before the hooks for the whole program, and on virtual declarations', () => {
  const sandbox = project(`{
    name: 'whole',
    buildStart: (ctx) => ctx.addVirtualAst('database { entity Visit { path: String } }'),
    onValidate({ database }, ctx) {
      ctx.writeArtifact('seen.txt', database.entities.map(({ name, fields }) => name + fields.length).join());
    },
    onBeforeGenerate: ({ database }) => void database.entities[2].fields.push({ name: 'late', type: 'Text?' }),
  }, ${SCHEMAS}`);
  sandbox.build();
  assert.is(sandbox.read('generated/seen.txt'), 'Post2,Author2,Tag2,Visit2');
  assert.is(sandbox.read('generated/schemas/Visit.txt'), 'path,note');
  assert.is(sandbox.read('generated/schemas/Tag.txt'), 'label,note,late');
});

test('a lookup in extend gives the declaration as written, and counts also if there is none', () => {
  const sandbox = project(`{
    name: 'counts',
    buildStart: (ctx) => ctx.addVirtualAst('database { entity Visit { path: String } }'),
    extend: {
      entity(entity, ctx) {
        entity.fields.push({ name: 'saw' + (ctx.lookup('entity', 'Draft')?.fields.length ?? 'None'), type: 'Text?' });
      },
    },
    each: { entity: (entity) => entity.fields.at(-1).name },
    collect: (results, ctx) => ctx.writeArtifact('saw.txt', results.entity.join()),
  }`);
  sandbox.build();
  assert.is(sandbox.read('generated/saw.txt'), 'sawNone,sawNone,sawNone,sawNone');
  sandbox.write({ '0.locus': entity('Draft') }).build();
  assert.is(sandbox.read('generated/saw.txt'), 'saw1,saw1,saw1,saw1,saw1');
});

test('diagnostics are replayed, follow their declaration, and go with their cause', () => {
  const sandbox = project(`{ name: 'rules', each: { entity(entity, ctx) {
    if (entity.fields[0].name === 'label') ctx.addError('No labels.', entity);
  } } }`);
  assert.equal(problemsOf(sandbox), ["c.locus:1 No labels. (plugin 'rules')"]);
  assert.not(sandbox.has('generated'));
  sandbox.write({ 'home.locus': 'page Start { }' });
  assert.equal(problemsOf(sandbox), ["c.locus:1 No labels. (plugin 'rules')"]);
  sandbox.write({ 'c.locus': `\n\n${SOURCES['c.locus']}` });
  assert.equal(problemsOf(sandbox, 'check'), ["c.locus:3 No labels. (plugin 'rules')"]);
  sandbox.write({ 'c.locus': entity('Tag') });
  assert.equal(problemsOf(sandbox), []);
});

test('each waits for a program without errors, and runs for a library too', () => {
  const sandbox = project(SCHEMAS).write({ 'Locus.toml': toml('library', 'models'), 'c.locus': entity('Tag', 'a: X') });
  assert.equal(callsIn(sandbox.locus('build').output), ['extend Post', 'extend Author', 'extend Tag']);
  sandbox.write({ 'c.locus': SOURCES['c.locus'] });
  assert.match(callsIn(sandbox.build().output).join(), 'each Post,each Author,each Tag,collect');
  assert.not(sandbox.has('generated/schemas'));
});

test('a file or a variable that one call has read counts for all calls', () => {
  const sandbox = project(
    `{ name: 'header', each: { entity(entity, ctx) {
      header ??= ctx.readFile('header.txt') + (ctx.env('EDITION') ?? '');
      ctx.writeArtifact(entity.name + '.txt', header);
    } } }`,
    'let header;',
  ).write({ 'header.txt': 'one' });
  sandbox.build();
  sandbox.write({ 'header.txt': 'two' }).build();
  assert.is(sandbox.read('generated/Tag.txt'), 'two');
  sandbox.build('', { EDITION: ' pro' });
  assert.is(sandbox.read('generated/Tag.txt'), 'two pro');
});

test('a watcher loads the plugins again once a file that they have read has changed', async () => {
  const sandbox = project(
    `{ name: 'column', extend: { entity(entity, ctx) {
      name ??= ctx.readFile('column.txt');
      entity.fields.push({ name, type: 'Text?' });
    } } }`,
    'let name;',
  ).write({ 'column.txt': 'first' });
  const watcher = await Server.watching(sandbox, [LOCUS, 'build', '--watch']);
  try {
    await watcher.after(() => sandbox.write({ 'column.txt': 'second' }), /Built/);
    assert.match(sandbox.read('generated/prisma/schema.prisma'), /second +String\?/);
  } finally {
    await watcher.stop();
  }
});

test('in a watcher, a syntax error in an earlier virtual AST hides no unknown name', async () => {
  const sandbox = project(`${SCHEMAS}, { name: 'broken', onValidate({ database }, ctx) {
    if (database.entities[2].name === 'Tag') ctx.addVirtualAst('database { entity Ghost { a: }');
  } }`);
  const watcher = await Server.watching(sandbox, [LOCUS, 'build', '--watch']);
  try {
    const edit = { 'c.locus': entity('Topic', 'ghost: belongs_to Ghost') };
    assert.match(await watcher.after(() => sandbox.write(edit), /Built|Failed/), /error.*'Ghost'/);
  } finally {
    await watcher.stop();
  }
});

test('a watcher calls the hooks for an edit only, and recovers from one that throws', async () => {
  const sandbox = project(`${SCHEMAS}, { name: 'picky', each: { entity({ name }) {
    if (name === 'Bad') throw new Error('Not that one');
  } } }`);
  const watcher = await Server.watching(sandbox, [LOCUS, 'build', '--watch']);
  try {
    const edited = await watcher.after(() => sandbox.write({ 'c.locus': entity('Tag') }), /Built/);
    assert.equal(callsIn(edited), ['extend Tag', 'each Tag']);
    await watcher.after(() => sandbox.write({ 'c.locus': entity('Bad') }), /Not that one. It had the entity 'Bad'/);
    await watcher.after(() => sandbox.write({ 'c.locus': entity('Good') }), /Built/);
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
  } finally {
    await watcher.stop();
  }
});

for (const [mistake, members, message] of [
  ['changes a node in each', 'each: { entity(entity) { entity.fields.push({}); } }', "Only 'extend' can change"],
  [
    'changes what it has looked up',
    "extend: { page(_, ctx) { ctx.lookup('entity', 'Tag').fields.pop(); } }",
    "It had the page 'Home'. Only 'extend' can change a declaration, and only the one that it is given.",
  ],
  ['writes in extend', "extend: { page: (_, ctx) => ctx.writeArtifact('a', '') }", "Write it in 'each'."],
  ['leaves a malformed node', 'extend: { entity(entity) { entity.fields = 1; } }', 'a malformed AST: fields'],
  ['returns a Map', 'each: { page: () => new Map() }', 'returned a Map from each.page'],
  ['looks up an unknown kind', "each: { page: (_, ctx) => ctx.lookup('table', 'Tag') }", 'ctx.lookup() takes a kind'],
  ['gives a hook an order', "each: { page: { order: 'pre', handler() {} } }", 'these hooks take no order'],
  ['misspells a kind', 'each: { entiy() {} }', "Did you mean 'entity'?"],
  ['writes one path for two declarations', "each: { entity: (_, ctx) => ctx.writeArtifact('a.txt', '') }", "'Author'"],
  [
    'writes in each through the context of another hook',
    "setup(ctx) { this.early = ctx; }, each: { page() { this.early.writeArtifact('a.txt', ''); } }",
    'Use the ctx that this hook is given.',
  ],
] as const) {
  test(`a plugin that ${mistake} is told so`, () => {
    assert.match(problemsOf(project(`{ name: 'faulty', ${members} }`)).join('\n'), message);
  });
}

test('a path that each and another plugin both write is a conflict, also in a replay', () => {
  const sandbox = project(`${SCHEMAS}, { name: 'other', onValidate({ pages }, ctx) {
    if (pages.length > 1) ctx.writeArtifact('schemas/Tag.txt', '');
  } }`);
  sandbox.build();
  sandbox.write({ 'more.locus': 'page More { }' });
  assert.match(problemsOf(sandbox).join(), /'schemas' and 'other' both write schemas\/Tag\.txt/);
});

test('onAfterGenerate sees the artifacts of each, and may change or delete them', () => {
  const sandbox = project(`${SCHEMAS}, { name: 'banner', onAfterGenerate({ artifacts }) {
    artifacts['schemas/Tag.txt'] += '!';
    delete artifacts['schemas/Post.txt'];
  } }`);
  sandbox.build();
  sandbox.write({ 'home.locus': 'page Start { }' }).build();
  assert.is(sandbox.read('generated/schemas/Tag.txt'), 'label,note!');
  assert.not(sandbox.has('generated/schemas/Post.txt'));
});

test('the doctor names a hook that keeps state, and no other', () => {
  const sandbox = project(`${SCHEMAS}, { name: 'counter', each: { entity: () => ++count } }`, 'let count = 0;');
  const { stdout } = sandbox.locus('plugins doctor --json');
  const { statefulHooks } = JSON.parse(stdout.slice(stdout.indexOf('{'))) as { statefulHooks: unknown };
  assert.equal(statefulHooks, [{ plugin: 'counter', hook: 'each.entity', declaration: 'entity Tag' }]);
});

test.run();
