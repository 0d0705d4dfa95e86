import { cpSync, renameSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { feature, range } from '../../../tools/bench/workload.ts';
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';

const project = (files) =>
  new Sandbox({ 'Locus.toml': toml('app', 'shop'), 'a.locus': entity('Apple'), 'b.locus': entity('Berry'), ...files });
const reading = (code) => `import fs from 'node:fs';
  export default [{ name: 'reader', async onAfterGenerate(_, ctx) { ctx.writeArtifact('seen.txt', String(${code})); } }];`;

/** Builds, changes something, and expects a build that is not skipped, says why, and equals a clean one. */
function follows(title, files, change, reason, env) {
  test(`the next build follows ${title}`, () => {
    const sandbox = project(files);
    for (const file of Object.keys({ 'a.locus': '', ...files })) sandbox.pinTime(file);
    sandbox.build();
    assert.match(sandbox.build().stdout, 'up to date');
    change(sandbox);
    assert.match(sandbox.build('--explain', env).stdout, reason);
    assert.equal(sandbox.snapshot(), sandbox.cleanBuild('.', env));
  });
}

follows('an edit that keeps size and time', {}, (s) => s.replaceUnseen('a.locus', 'Apple', 'Melon'), 'a.locus changed');
follows('a new source', {}, (s) => s.write({ 'deep/c.locus': entity('Cherry') }), 'deep/c.locus was added');
follows('a renamed source', {}, (s) => renameSync(s.path('a.locus'), s.path('z.locus')), 'a.locus was removed');
follows('a deleted source', {}, (s) => s.remove('b.locus'), 'b.locus was removed');
follows('Locus.toml', {}, (s) => s.replace('Locus.toml', 'shop', 'store'), 'Locus.toml changed');
follows('a deleted output', {}, (s) => s.remove('generated/server.ts'), 'the output server.ts');
follows('an edited output', {}, (s) => s.replace('generated/server.ts', 'import', 'imqort'), 'the output server.ts');
follows('a new configuration', {}, (s) => s.write({ 'locus.plugins.js': reading('1') }), 'plugin configuration');

const chain = {
  'a.locus': 'import "./one"',
  'one/Locus.toml': toml('library', 'one'),
  'one/a.locus': 'import "../two"',
  'two/Locus.toml': toml('library', 'two'),
  'two/a.locus': entity('Deep'),
};
follows("a library's library", chain, (s) => s.replaceUnseen('two/a.locus', 'Deep', 'Down'), 'two/a.locus changed');

const plugin = {
  'locus.plugins.json': { plugins: [['./plugin.ts', { level: 1 }], 'installed'] },
  'plugin.ts':
    "import { word } from './helper.js'; export default (options) => ({ name: 'p', buildStart(ctx) { ctx.writeArtifact('p.txt', word + options.level); } });",
  'helper.ts': "export const word: string = 'old';",
  'node_modules/installed/package.json': { name: 'installed', version: '1.0.0' },
  'node_modules/installed/index.js':
    "module.exports = { name: 'i', buildStart(ctx) { ctx.writeArtifact('i.txt', require('./package.json').version); } };",
};
follows("a plugin's helper", plugin, (s) => s.replaceUnseen('helper.ts', 'old', 'new'), 'helper.ts changed');
follows(
  "a plugin's options",
  plugin,
  (s) => s.replaceUnseen('locus.plugins.json', '1', '2'),
  'locus.plugins.json changed',
);
follows(
  "a plugin's version",
  plugin,
  (s) => s.replaceUnseen('node_modules/installed/package.json', '1.0.0', '1.0.1'),
  "the package 'installed' changed",
);

const outside = { '../data/x.csv': 'old' };
for (const read of [
  "fs.readFileSync('../data/x.csv')",
  "await fs.promises.readFile('../data/x.csv')",
  "await fs.createReadStream('../data/x.csv').toArray()",
  "ctx.readFile('../data/x.csv')",
]) {
  follows(
    read,
    { ...outside, 'locus.plugins.js': reading(read) },
    (s) => s.replaceUnseen('../data/x.csv', 'old', 'new'),
    '../data/x.csv changed',
  );
}
follows(
  'a listing',
  { ...outside, 'locus.plugins.js': reading("fs.readdirSync('../data')") },
  (s) => s.write({ '../data/y': '' }),
  'the listing of ../data',
);
follows(
  'a file that was not there',
  { 'locus.plugins.js': reading("fs.existsSync('flag')") },
  (s) => s.write({ flag: '' }),
  'flag was added',
);
follows('process.env', { 'locus.plugins.js': reading('process.env.COLOUR') }, () => {}, 'COLOUR was added', {
  COLOUR: 'red',
});
follows('ctx.env', { 'locus.plugins.js': reading("ctx.env('COLOUR')") }, () => {}, 'COLOUR was added', {
  COLOUR: 'red',
});

test("another compiler trusts nothing of this one's cache", () => {
  const sandbox = project();
  sandbox.build();
  const other = new Sandbox().link('node_modules', `${REPOSITORY}node_modules`);
  cpSync(`${REPOSITORY}dist`, other.path('dist'), { recursive: true });
  other.replace('dist/cli.cjs', other.read('dist/build-id').trim(), 'another');
  assert.match(
    sandbox.must(process.execPath, [other.path('dist/cli.cjs'), 'build', '--explain', '--debug']).stdout,
    /the compiler changed[^]*parsed 2 of 2/,
  );
});

test('a source behind a link is followed, and so is the link', () => {
  const sandbox = project({ '../one/c.locus': entity('One'), '../two/c.locus': entity('Two') }).link(
    'shared',
    '../one',
  );
  sandbox.build();
  sandbox.remove('shared');
  sandbox.link('shared', '../two').build();
  assert.equal(Object.keys(sandbox.snapshot('generated/routes')), ['apple.ts', 'berry.ts', 'two.ts']);
});

test('an edit reparses one file, and rewrites only what differs', () => {
  const sandbox = project({ 'p.locus': 'page P { ui { <p>One</p> } }' });
  sandbox.build();
  const before = sandbox.times();
  sandbox.replace('p.locus', 'One', 'Two');
  assert.match(sandbox.build('--debug').stdout, 'parsed 1 of 3 files');
  assert.equal(
    Object.entries(sandbox.times())
      .filter(([path, time]) => before[path] !== time)
      .map(([path]) => path),
    ['BUILD_MANIFEST.json', 'react/pages/P.tsx'],
  );
});

test('a project that is large enough for a second thread gives the same outputs and errors', () => {
  const sandbox = project();
  // Each of these builds parses too little for the thread.
  for (const part of range(4)) {
    for (const n of range(100)) sandbox.write({ [`f${part}/${n}.locus`]: feature(`P${part}N${n}`) });
    sandbox.build();
  }
  assert.equal(sandbox.cleanBuild(), sandbox.snapshot());
  sandbox.write({ 'f3/90.locus': 'page {' });
  assert.equal(sandbox.diagnose('check --no-cache'), sandbox.diagnose('check'));
  assert.is(sandbox.diagnose('check').length, 1);
});

test('a README is no input, and a comment touches no output', () => {
  const sandbox = project();
  sandbox.build();
  const before = sandbox.times();
  assert.match(sandbox.write({ 'README.md': 'Hello' }).build().stdout, 'up to date');
  sandbox.replace('a.locus', 'database', '// A note\n\ndatabase');
  assert.match(sandbox.build().stdout, '0 written');
  assert.equal(sandbox.times(), before);
});

test('a skipped build shows its warnings again', () => {
  const sandbox = project({ 'a.locus': entity('apple') });
  const first = sandbox.build().stderr;
  assert.match(first, 'warning[');
  assert.is(sandbox.build().stderr, first);
});

test('a variable that is passed through is no input, unless it is declared too', () => {
  const inputs = "inputs: { env: ['APP_*'], passThroughEnv: ['*'] }";
  const sandbox = project({
    'locus.plugins.js': `export default { ${inputs}, plugins: [{ name: 'p', setup: () => ({ ...process.env }) }] };`,
  });
  sandbox.build('', { TERM: 'one' });
  assert.match(sandbox.build('', { TERM: 'two', OTHER: '1' }).stdout, 'up to date');
  assert.match(sandbox.build('--explain', { APP_MODE: '1' }).stdout, 'APP_* was added');
});

test('a plugin that is not cacheable runs every time', () => {
  const sandbox = project({ 'locus.plugins.js': "export default [{ name: 'clock', cacheable: false }];" });
  sandbox.build();
  assert.match(sandbox.build('--explain').stdout, "'clock' is not cacheable");
});

test('the cache hides itself from git, and --no-cache makes none', () => {
  const sandbox = project();
  sandbox.build('--no-cache');
  assert.not.ok(sandbox.has('.locus'));
  sandbox.build();
  sandbox.must('git', ['init', '-q']);
  assert.not.match(sandbox.must('git', ['status', '--short', '-uall']).stdout, '.locus/');
});

test('no output or cache file holds a secret', () => {
  const sandbox = project({
    'Locus.toml': `${toml('app', 'a')}[auth]\njwtSecret = "hunter2"\n`,
    'locus.plugins.js': reading('process.env.TOKEN.length'),
  });
  sandbox.build('', { TOKEN: 'hunter2' });
  assert.not.match(JSON.stringify([sandbox.snapshot(), sandbox.snapshot('.locus')]), 'hunter2');
});

test.run();
