import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, statSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, cleanEnvironment, succeeded, toml } from '../../../tools/testing/sandbox.ts';
import { writeToDisk } from '../presets/disk.ts';
import { Draft } from '../presets/draft.ts';

const manifest = (members) => ({ name: 'My Preset', category: 'Tests', ...members });
const project = (members, files = {}, options = {}) =>
  new Sandbox({
    'Locus.toml': toml('app', 'shop'),
    'locus.plugins.js': `export default [['./house/index.js', ${JSON.stringify(options)}]];`,
    'house/index.js': "export default { name: 'house', presets: ['./presets'], packPaths: { pages: 'src/pages' } };",
    'house/presets/mine/manifest.json': typeof members === 'string' ? members : manifest(members),
    'house/presets/mine/a.txt': '{{A}}',
    ...Object.fromEntries(
      Object.entries(files).map(([path, text]) => [path.replace('@', 'house/presets/mine/'), text]),
    ),
  });
const script = (body) => ({
  '@run.js': `module.exports = async ({ createFile, expandFile, createJSONFile, loadPresetFile, models }) => {\n${body}\n};`,
});
const scaffold = (sandbox, args = 'mine') => succeeded(sandbox.locus(`scaffold ${args}`)).stdout;

function refuses(sandbox, args, message, expected = 1) {
  const before = sandbox.snapshot('..');
  const { status, stderr } = sandbox.locus(`scaffold ${args}`);
  assert.ok(stderr.includes(message), `'${message}' is not in: ${stderr}`);
  assert.is(status, expected, stderr);
  assert.not.match(stderr, /\n\s+at |no fault of your project/);
  assert.equal(sandbox.snapshot('..'), before);
}

test("a misspelt key of a manifest, and a workspace's root, are refused", () => {
  refuses(project({ createfiles: [] }), 'mine', "no 'createfiles'. Did you mean 'createFiles'?");
  refuses(new Sandbox({ 'apps/shop/Locus.toml': toml('app', 'shop') }), 'entity --set NAME=Car', '--src apps/shop', 2);
});

test('the built-in presets check without a warning', () => {
  const app = new Sandbox({ 'Locus.toml': toml('app', 'shop') });
  assert.is(scaffold(app, 'entity --set NAME=book-loan'), '  create src/book-loan.locus\n');
  scaffold(app, 'Entity --set NAME=Shelf --set PRESET_PATH=src/data');
  scaffold(app, 'component --set NAME=Panel');
  scaffold(app, 'workflow --set NAME=SendReport');
  assert.match(app.read('src/data/shelf.locus'), 'page ShelfEdit(route: "/shelf/:id")');
  assert.equal(app.diagnose('check'), []);
  refuses(app, 'entity --set NAME=1"', 'NAME must be letters and digits', 2);
  refuses(app, 'entity --set NAME=text', 'a built-in type', 2);
  refuses(app, 'entty', "Did you mean 'entity'?", 2);
  refuses(app, 'entity --set NAEM=A', "Did you mean 'NAME'?", 2);
  refuses(app, 'entity --set NAME', '--set NAME=value', 2);
  refuses(app, 'entity', 'needs --set NAME=', 2);
  refuses(app, '--src nowhere', 'nowhere is not a folder', 2);
});

test('templates get only the listed variables, and are not compiled', () => {
  const inject = ['A', 'PROJECT_PREFIX'];
  const members = manifest({
    fields: [['A', 'A']],
    additionalModels: { B: 'b' },
    createFiles: [
      ['page.locus', '{{PROJECT_PREFIX}}.locus', { inject, packPath: 'pages', openFile: true }],
      ['a.png', 'a.png', { inject, packPath: 'unmapped' }],
    ],
  });
  const files = { '@page.locus': '{{A}} {{B}}', '@a.png': '{{A}}', 'main.locus': 'page Home { ui { <p>Hi</p> } }' };
  const app = project(`// Ours\n${JSON.stringify(members)}`, files, { namespace: 'acme' });
  assert.equal(app.diagnose('check'), []);
  assert.match(scaffold(app, 'mine --set A=x --dry-run'), 'create src/pages/acme.locus (open this)');
  assert.not.ok(app.has('src'));
  app.must(process.execPath, [LOCUS, 'scaffold', 'My Preset', '--set', 'A=a, b=$& c']);
  assert.equal([app.read('src/pages/acme.locus'), app.read('a.png')], ['a, b=$& c {{B}}', '{{A}}']);
});

test("a web app's manifest.json hides no source", () => {
  const app = new Sandbox({ 'src/manifest.json': { name: 'Shop' }, 'src/a.locus': 'page Home { ui { <p>Hi</p> } }' });
  assert.match(app.locus('check').stdout, 'Checked 1 file');
});

test('a file in the way cancels everything, unless forced', () => {
  const app = project({ createFiles: ['new/a', 'old'].map((path) => ['a.txt', path]) }, { old: 'Mine' });
  chmodSync(app.path('old'), 0o775);
  refuses(app, 'mine', 'old exists already');
  assert.match(scaffold(app, 'mine --force'), 'overwrite old');
  assert.equal([app.read('old'), statSync(app.path('old')).mode & 0o777], ['{{A}}', 0o775]);
});

test('expanding merges JSON, keeps comments and appends text', () => {
  const old = { a: { b: 1, c: 1 }, list: [1], one: 1, many: [1] };
  const merged = { a: { b: 2, c: 1 }, list: [1, 1, 2], one: [2, 1], many: [1, 2], constructor: 3 };
  const app = project(
    { expandFiles: [...['a', 'b', 'new'].map((name) => ['add.json', `${name}.json`]), ['a.txt', 'log']] },
    {
      '@add.json': { a: { b: 2 }, list: [1, 2], one: [2], many: 2, constructor: 3 },
      'a.json': old,
      'b.json': `// Mine\n${JSON.stringify(old)}`,
      log: 'first',
    },
  );
  scaffold(app);
  assert.is(app.read('a.json'), JSON.stringify(merged, undefined, '\t'));
  assert.is(app.read('b.json').replace(/\s/g, ''), `//Mine${JSON.stringify(merged)}`);
  assert.equal([app.read('log'), JSON.parse(app.read('new.json')).many], ['first\n{{A}}', 2]);
  refuses(app.write({ 'a.json': '{\n  "a": ?' }), 'mine', 'a.json:2:8: This is not JSON');
});

const FIELDS = [
  ['Text', 'TEXT', { default: 'a', validate: ['required', 'alphanumeric', 'lowercase'] }],
  ['Digits', 'DIGITS', { optional: 'true', validate: ['numeric'] }],
  ['Number', 'NUMBER', { type: 'numberInput', min: 0, max: 1, step: 0.1, optional: true }],
  ['Switch', 'SWITCH', { type: 'switch' }],
  ['Select', 'SELECT', { type: 'selectInput', options: ['red', { text: 'Blue', value: 'b' }], default: 'red' }],
  ['Found', 'FOUND', { type: 'selectInput', options: { fileType: 'item', cacheKey: 'id' }, optional: true }],
  ['Files', 'FILES', { type: 'fileInput', accept: 'image/*, .md', multiple: true, optional: true }],
];

test('each type of field has its value, and its refusals', () => {
  const body = "await createJSONFile('out.json', { ...models, FILES: models.FILES?.map((file) => file.name) ?? null })";
  const files = { ...script(body), 'a.png': '', 'b.md': '' };
  const app = project({ fields: FIELDS, createFiles: ['./run.js'] }, files, { index: { item: { id: ['axe'] } } });
  const values = (args) => (scaffold(app, `mine --force ${args}`), Object.values(JSON.parse(app.read('out.json'))));
  assert.equal(values(''), ['bridge', 'a', '', null, false, 'red', null, null, '']);
  const all = 'TEXT=b DIGITS=7 NUMBER=0.3 SWITCH=yes SELECT=Blue FOUND=axe FILES=a.png FILES=b.md';
  assert.equal(values(all.replace(/\S+/g, '--set $&')).slice(1, -1), [
    'b',
    '7',
    0.3,
    true,
    'b',
    'axe',
    ['a.png', 'b.md'],
  ]);
  for (const [setting, message] of Object.entries({
    'TEXT=': 'must not be empty',
    'TEXT=a-b': 'only ASCII letters',
    'TEXT=A': 'lower case',
    'DIGITS=x': 'must be a number',
    'NUMBER=2': 'at most 1',
    'NUMBER=0.25': 'steps of 0.1',
    'SWITCH=maybe': 'true or false',
    'SELECT=rde': "Did you mean 'red'?",
    'FOUND=saw': "must be 'axe'",
    'FILES=Locus.toml': "of type 'image/*' or '.md'",
    'FILES=c.png': 'does not exist',
  }))
    refuses(app, `mine --set ${setting}`, message, 2);
});

test('a shared script runs as CommonJS, and its writes need no await', () => {
  const body = `createFile('{{A}}', await loadPresetFile('a.txt'), { inject: ['A'] });
    expandFile('{{A}}', '{{A}}', { inject: ['A'] });
    createJSONFile('a.json', { '{{A}}': [1] }, { inject: ['A'] });
    expandFile('a.json', { [models.A]: [2] });`;
  const files = { 'house/presetScript/run.js': script(body)['@run.js'], 'package.json': { type: 'module' } };
  const app = project({ fields: [['A', 'A']], createFiles: ['presetScript/run.js'] }, files);
  scaffold(app, 'mine --set A=x"');
  assert.equal([app.read('{{A}}'), JSON.parse(app.read('a.json'))], ['{{A}}\nx"', { 'x"': [1, 2] }]);
});

test('requires picks among namesakes, and a broken preset stops no other', () => {
  const version = (requires, more) => manifest({ requires, createFiles: [['manifest.json', 'out']], ...more });
  const files = {
    'house/presets/v1/tool/manifest.json': version({ targetVersion: ['<', '2'] }, { showIfDisabled: true }),
    'house/presets/v2/tool/manifest.json': version({ targetVersion: { min: '2' } }),
    'house/presets/hidden/manifest.json': version({ packTypes: ['skinPack'] }),
    'house/presets/broken/manifest.json': '{',
  };
  const app = project({}, files, { targetVersion: '2.1', packTypes: [] });
  assert.match(scaffold(app, ''), /Broken\n +broken .*not JSON[^]*v1\/tool +Disabled/);
  assert.not.match(scaffold(app, ''), 'hidden');
  scaffold(app, 'tool');
  assert.match(app.read('out'), '"min"');
  refuses(app, 'v1/tool', "'v1/tool' requires");
  assert.match(app.run(process.execPath, [LOCUS, 'scaffold', 'My Preset']).stderr, 'Write mine or tool.');
});

for (const [members, message] of [
  ['{\n  "name": }', 'manifest.json:2:11: This is not JSON'],
  ['{ "name": "A" }', "manifest.json:1:1: 'category' is wrong"],
  [{ fields: [['A', 'A', { type: 'slider' }]] }, "manifest.json:9:17: 'fields[0][2].type' is wrong"],
  [{ fields: [['A', 'A', { type: 'numberInput', default: 'x' }]] }, 'manifest.json:10:20: A must be a number'],
  [{ createFiles: [['b.txt', 'b']] }, "manifest.json:5:5: 'b.txt' cannot be read"],
  [{ createFiles: [['a.txt', 'b', { inject: ['A'] }]] }, "'A' is injected, but has no value"],
  [{ createFiles: ['presetScript/none.js'] }, "There is no 'presetScript/none.js'"],
])
  test(`a bad manifest: ${message}`, () => refuses(project(members), 'mine', message));

for (const [body, message] of [
  ["throw new Error('No luck')", 'run.js:2:7: No luck'],
  ['const = 1', 'run.js:2: Unexpected token'],
  ["createFile('a', {})", 'run.js:2:1: createFile: The data must be text'],
  ["await createFile('../a', '').catch(() => {})", 'leads outside the project'],
  ["await createFile('a', '', { inject: 'A' })", "'inject' is wrong"],
  ["await loadPresetFile('a.text')", "Did you mean 'a.txt'?"],
  ['await new Promise(() => {})', 'The script never ends'],
  ["await new Promise(() => setTimeout(() => { throw new Error('Late') }))", 'Late'],
])
  test(`a bad script: ${message}`, () =>
    refuses(project({ createFiles: [['a.txt', 'first'], './run.js'] }, script(body)), 'mine', message));

test('a bad plugin key names its file', () => {
  const app = project({});
  for (const [keys, message] of [
    ['presets: 1', "locus.plugins.js: In the plugin 'a', 'presets' must be a path"],
    ["presets: './none'", "'./none' has no preset"],
    ["presets: './house', packPaths: []", "'packPaths' must map"],
  ])
    refuses(app.write({ 'locus.plugins.js': `export default [{ name: 'a', ${keys} }];` }), '', message);
});

function linked(app) {
  return app.write({ '../other/keep': '' }).link('out', '../other').link('broken', '../other/new').link('in', 'house');
}

test('nothing lands outside the project', () => {
  const createFiles = [
    ['a.txt', 'first'],
    ['a.txt', '{{A}}', { inject: ['A'] }],
  ];
  const app = linked(project({ fields: [['A', 'A']], createFiles }));
  for (const [path, message] of [
    ['../a', 'leads outside the project'],
    [app.path('../a'), 'an absolute path'],
    ['out/a', 'through a link'],
    ['broken', 'a broken link'],
    ['house', 'is a folder'],
    ['first/a', 'below the file first'],
  ])
    refuses(app, `mine --force --set A=${path}`, message);
});

test('any path is refused, or written inside the project', () => {
  const part = fc.constantFrom('..', '.', '', 'a', 'b', 'out', 'broken', 'in', 'work', 'other', 'Locus.toml');
  const path = fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => parts.join('/'));
  let written = 0;
  const property = fc.property(fc.array(path, { minLength: 1, maxLength: 5 }), (paths) => {
    const app = linked(project({}));
    const draft = new Draft(app.root, () => undefined);
    for (const one of paths) {
      try {
        draft.create('.', one, Buffer.from(one));
      } catch (error) {
        assert.match(error.message, 'Give the path of a file in the project.');
      }
    }
    for (const change of draft.changes) assert.ok(change.path.startsWith(`${app.root}/`));
    writeToDisk(draft.changes);
    written += draft.changes.length;
    assert.equal(
      [readdirSync(app.path('..')).sort(), readdirSync(app.path('../other'))],
      [['other', 'work'], ['keep']],
    );
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
  assert.ok(written > 30);
});

test('a write that fails undoes those before it', () => {
  const app = new Sandbox({ old: 'Mine' });
  const draft = new Draft(app.root, () => undefined);
  for (const path of ['old', 'new/deep/a', 'late/a']) draft.create('.', path, Buffer.from('Theirs'));
  app.write({ late: '' });
  assert.throws(() => writeToDisk(draft.changes), /Nothing was changed/);
  assert.equal([readdirSync(app.root).sort(), app.read('old')], [['late', 'old'], 'Mine']);
});

/** Types each answer when a question is shown. The streams only claim to be a terminal, so that no tool is needed. */
async function converse(app, answers) {
  const preload = 'data:text/javascript,process.stdin.isTTY=process.stdout.isTTY=true';
  const child = spawn(process.execPath, ['--import', preload, LOCUS, 'scaffold', 'mine'], {
    cwd: app.root,
    env: cleanEnvironment(),
  });
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
    if (!/: (.\[\d+G)?$/.test(String(chunk))) return;
    if (answers.length > 0) child.stdin.write(`${answers.shift()}\n`);
    else child.stdin.end();
  });
  const [status] = await once(child, 'close');
  return { status, output };
}

test('a terminal asks until a value fits, and before it overwrites', async () => {
  const fields = [['Your name', 'A', { validate: ['lowercase'] }]];
  const app = project({ fields, createFiles: [['a.txt', 'old', { inject: ['A'] }]] }, { old: 'Mine' });
  for (const answers of [[], ['ada', 'n']]) assert.is((await converse(app, answers)).status, 1);
  assert.is(app.read('old'), 'Mine');
  assert.match((await converse(app, ['Ada', 'ada', 'y'])).output, /Your name: [^]*lower case[^]*Overwrite it\?/);
  assert.is(app.read('old'), 'ada');
});

test('a preset is read in UTF-8 or marked UTF-16, and any other encoding is refused', () => {
  const text = JSON.stringify(
    manifest({ additionalModels: { A: 'é' }, createFiles: [['a.locus', 'out.txt', { inject: ['A'] }]] }),
  );
  const wide = (content) => Buffer.from(`\ufeff${content}`, 'utf16le');
  const sandbox = project({}, { '@manifest.json': wide(text), '@a.locus': wide('ü{{A}}') });
  scaffold(sandbox);
  assert.is(sandbox.read('out.txt'), 'üé');
  succeeded(sandbox.locus('check'));
  for (const [file, content] of [
    ['manifest.json', text],
    ['a.locus', 'ü'],
  ]) {
    const files = { '@a.locus': '', [`@${file}`]: Buffer.from(content, 'latin1') };
    refuses(project(text, files), 'mine', `${file}:1:${content.search(/[éü]/) + 1}: This file is not valid text`);
  }
});

test.run();
