import { compile } from '@locus/nx/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity } from '../../../tools/testing/sandbox.ts';

const workflow = (steps) => `workflow W { trigger { manual } input { n } steps { ${steps} } }`;
const withPlugins = (source, ...plugins) =>
  compile({
    files: { 'a.locus': source },
    plugins: plugins.map((plugin, index) => ({ name: `p${index}`, ...plugin })),
  });
const placed = ({ errors }) =>
  errors.map(({ rule, filePath, line, column }) => `${rule} ${filePath}:${line}:${column}`);

test('hooks run in the documented order, and each is awaited', async () => {
  const calls = [];
  const hooks =
    'setup buildStart onParseStart onFileParsed onParseComplete onWorkflowParse onWorkflowValidate onValidate onBeforeGenerate onAfterGenerate buildEnd';
  const record =
    (hook) =>
    async (first, ...rest) => {
      await new Promise(setImmediate);
      calls.push(typeof first === 'string' ? `${hook} ${first}` : hook);
      if (hook === 'onBeforeGenerate') rest[0].registerGenerator('g', () => void calls.push('generator'));
    };
  const plugin = { name: 'all', ...Object.fromEntries(hooks.split(' ').map((hook) => [hook, record(hook)])) };
  assert.ok((await compile({ files: { 'b.locus': workflow(''), 'a/z.locus': '' }, plugins: [plugin] })).ok);
  assert.is(
    calls.join(),
    'setup,buildStart,onParseStart a/z.locus,onFileParsed a/z.locus,onParseStart b.locus,onFileParsed b.locus,onParseComplete,' +
      'onWorkflowParse,onWorkflowValidate,onValidate,onBeforeGenerate,onAfterGenerate,generator,buildEnd',
  );
});

test('order sorts the plugins, and a hook that does not chain can end the rest', async () => {
  const calls = [];
  const hook = (name, settings, result) => ({ onValidate: { ...settings, handler: () => calls.push(name) && result } });
  await withPlugins(
    '',
    hook('post', { order: 'post' }),
    hook('plain', { async: true }, true),
    hook('pre', { order: 'pre' }),
  );
  await withPlugins('', hook('never', {}), hook('last', { chaining: false }, true));
  assert.equal(calls, ['pre', 'plain', 'post', 'last']);
});

test('the AST is plain data with the documented names', async () => {
  const { ast } = await withPlugins(
    `${entity('Post', 'tags: String[]  n: Integer? @default(1) @audit("x")  up: belongs_to Post? on_delete: cascade')} page P(guard: admin) { }`,
  );
  const { database, pages } = JSON.parse(JSON.stringify(ast));
  const [{ fields, relations, loc }] = database.entities;
  assert.equal(
    [loc.file, loc.line, fields[0].type.kind, fields[0].type.of, fields[1].type.name, fields[1].type.optional],
    ['a.locus', 1, 'list', 'String', 'Integer', true],
  );
  assert.equal(
    fields[1].attributes.map(({ kind, value, args }) => [kind, value ?? args]),
    [
      ['default', 1],
      ['audit', ['x']],
    ],
  );
  assert.equal([relations[0].target, relations[0].onDelete, pages[0].guard.role], ['Post', 'cascade', 'admin']);
});

const VIRTUAL = {
  'a loose node': (type) => ({
    kind: 'entity',
    name: 'Log',
    fields: [
      { name: 'id', type: 'Integer', annotations: ['@id', '@unique'] },
      { name: 'kind', type },
    ],
    loc: { file: 'virtual://mine', line: 7, column: 3 },
  }),
  "a file's AST": (name) => ({
    sourceFile: 'virtual://mine',
    databases: [
      {
        type: 'database',
        entities: [
          {
            name: 'Log',
            relations: [],
            fields: [
              {
                name: 'kind',
                type: { kind: 'primitive', name },
                attributes: [],
                loc: { file: 'virtual://mine', line: 7, column: 3 },
              },
            ],
          },
        ],
      },
    ],
  }),
};
for (const [form, make] of Object.entries(VIRTUAL)) {
  test(`a virtual AST can be ${form}, and an error points at its loc`, async () => {
    const adding = (type) =>
      withPlugins('page P { on load { find(Log) } }', { onParseComplete: (_, ctx) => ctx.addVirtualAst(make(type)) });
    assert.match((await adding('String')).artifacts['prisma/schema.prisma'], /model Log \{[^}]*kind +String/);
    assert.equal(placed(await adding('Strng')), ['unknown-type virtual://mine:7:3']);
  });
}

test('a virtual AST can be source text, and an error points into it', async () => {
  const adding = (text) => withPlugins('', { onParseComplete: (_, ctx) => ctx.addVirtualAst(text) });
  assert.match((await adding('page About { ui { <p>Us</p> } }')).artifacts['react/pages/About.tsx'], 'Us');
  assert.match(
    placed(await adding('\npage About { ui { <Nope /> } }')).join(),
    /^unknown-component virtual:\/\/\S*p0\S*:2:20$/,
  );
});

test('what onBeforeGenerate changes is generated, and checked again', async () => {
  const retyping = (name) =>
    withPlugins(entity('A'), {
      onBeforeGenerate: ({ database }) => void (database.entities[0].fields[0].type.name = name),
    });
  assert.match((await retyping('Boolean')).artifacts['prisma/schema.prisma'], /title +Boolean/);
  assert.equal(placed(await retyping('Nope')), ['unknown-type a.locus:1:30']);
});

test('a change deep in the AST is checked again too', async () => {
  const result = await withPlugins('action a() { return 1 }', {
    onBeforeGenerate({ actions: [action] }) {
      const [statement] = action.body;
      statement.value = { kind: 'identifier', name: 'missing', loc: statement.loc };
    },
  });
  assert.equal(placed(result), ['unknown-identifier a.locus:1:14']);
});

test('whichever member a plugin spoils, and in whichever hook, that is noticed', async () => {
  const spoilers = [
    (entities) => entities.push(7),
    (entities) => (entities[0] = 7),
    ([first]) => delete first.name,
    ([first]) => (first.fields[0].type = { kind: 'odd' }),
    ([first]) => (first.fields[0].attributes[0] = 7),
  ];
  const hooks = {
    onFileParsed: (_, ast) => ast.databases[0].entities,
    onValidate: (ast) => ast.database.entities,
    onBeforeGenerate: (ast) => ast.database.entities,
  };
  for (const [hook, entitiesOf] of Object.entries(hooks)) {
    for (const spoil of spoilers) {
      const { errors } = await withPlugins(entity('A'), { [hook]: (...args) => void spoil(entitiesOf(...args)) });
      assert.equal(
        errors.map(({ rule }) => rule),
        ['invalid-ast'],
        `${hook} ${spoil}`,
      );
    }
  }
});

test('artifacts can be changed, deleted and added, as text or bytes', async () => {
  const { artifacts } = await withPlugins(entity('A'), {
    onAfterGenerate(result, ctx) {
      result.artifacts['server.ts'] += '// more';
      delete result.artifacts['openapi.json'];
      result.artifacts['./new.txt'] = 'new';
      ctx.writeArtifact('logo.bin', Uint8Array.of(0, 255));
    },
  });
  assert.equal(
    [artifacts['server.ts'].slice(-7), artifacts['openapi.json'], artifacts['new.txt'], [...artifacts['logo.bin']]],
    ['// more', undefined, 'new', [0, 255]],
  );
});

test('ctx reads files and variables, keeps a cache, and places errors', async () => {
  const plugin = {
    name: 'ctx',
    buildStart: (ctx) => ctx.cache.set('text', ctx.readFile('note.txt') + ctx.env('WORD') + ctx.options.mark),
    onValidate: ({ database }, ctx) => ctx.addError(ctx.cache.get('text'), database.entities[0].fields[0]),
  };
  const result = await compile({
    files: { 'a.locus': entity('A'), 'note.txt': 'one ' },
    plugins: [[plugin, { mark: '!' }]],
    env: { WORD: 'two' },
  });
  assert.equal(
    [placed(result), result.errors[0].message],
    [['plugin-reported a.locus:1:23'], "one two! (plugin 'ctx')"],
  );
});

const schema = {
  type: 'object',
  properties: { topic: { type: 'string' }, level: { enum: [1, 2] } },
  required: ['topic'],
  additionalProperties: false,
};
for (const [form, plugin] of Object.entries({
  registerWorkflowStepKinds: { registerWorkflowStepKinds: () => [{ kind: 'publish', schema }] },
  capabilities: { apiVersion: 1, capabilities: { workflowSteps: [{ kind: 'publish', schema }] } },
})) {
  test(`a step kind from ${form} is checked against its schema`, async () => {
    const problems = async (step) =>
      (await withPlugins(workflow(step), plugin)).errors.map(({ message }) => message).join('\n');
    assert.is(await problems('publish { topic: "a", level: n }'), '');
    assert.match(await problems('publish { topic: 1 }'), "'topic' of 'publish' must be string");
    assert.match(await problems('publish { topik: "a" }'), /needs the field 'topic'[^]*Did you mean 'topic'/);
    assert.match(await problems('publsh { }'), "Did you mean 'publish'?");
  });
}

test('capabilities add validations and words', async () => {
  const { diagnostics } = await withPlugins(entity('A', 'a: String @audit'), {
    capabilities: {
      tokens: ['audit'],
      validations: [{ id: 'v', run: ({ database }, ctx) => ctx.addWarning(`saw ${database.entities.length}`) }],
    },
  });
  assert.equal(
    diagnostics.map(({ message }) => message),
    ["saw 1 (plugin 'p0')"],
  );
});

test("file hooks run for cached files, and a plugin's changes never reach the cache", () => {
  const sandbox = new Sandbox({
    'a.locus': entity('A'),
    'locus.plugins.js':
      "export default [{ name: 'rename', onFileParsed(path, ast) { for (const { entities } of ast.databases) entities[0].name += 'x'; } }];",
  });
  sandbox.build();
  assert.match(sandbox.write({ 'b.locus': entity('B') }).build('--debug').stdout, 'parsed 1 of 2');
  assert.equal(Object.keys(sandbox.snapshot('generated/validation')), ['Ax.ts', 'Bx.ts']);
});

test.run();
