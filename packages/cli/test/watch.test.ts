import * as fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { Server, eventually } from '../../../tools/testing/server.ts';

const page = (text) => `page Home { ui { <p>${text}</p> } }\n`;
const sandbox = new Sandbox({
  'package.json': { workspaces: [] },
  '.gitignore': 'generated\n',
  'app/Locus.toml': toml('app', 'shop'),
  'app/main.locus': `import "models"\n${page('first')}`,
  'models/Locus.toml': toml('library', 'models'),
  'models/note.locus': entity('Note'),
});
const git = (line) =>
  sandbox.must('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...line.split(' ')]);
const output = () => {
  try {
    return sandbox.snapshot('app/generated');
  } catch {
    return {};
  }
};
let watcher;

/** The change has to alter the output, which then has to become that of a clean build. */
async function follows(change) {
  const before = output();
  change();
  const clean = sandbox.cleanBuild('app');
  assert.not.equal(clean, before);
  await eventually(
    () => `a clean output after:\n${watcher.output.slice(-1000)}`,
    () => isDeepStrictEqual(output(), clean),
  );
}

const test = suite('locus build --watch');
test.before(async () => (watcher = await Server.watching(sandbox, [LOCUS, 'build', '--watch', '--src', 'app'])));
test.after(() => watcher.stop());

test('an edit rewrites only its own output', async () => {
  const before = sandbox.times('app/generated');
  await follows(() => sandbox.replace('app/main.locus', 'first', 'second 😀'));
  const touched = Object.entries(sandbox.times('app/generated')).filter(([file, time]) => before[file] !== time);
  assert.equal(Object.keys(Object.fromEntries(touched)), ['BUILD_MANIFEST.json', 'react/pages/Home.tsx']);
});

test('saving by rename, in both ways, and again afterwards', async () => {
  const [file, aside] = [sandbox.path('app/main.locus'), sandbox.path('app/main.locus~')];
  for (const text of ['renamed', 'renamed again']) {
    await follows(() => {
      fs.writeFileSync(aside, `import "models"\r\n${page(text)}`);
      fs.renameSync(aside, file);
    });
  }
  await follows(() => {
    fs.renameSync(file, aside);
    fs.writeFileSync(file, `import "models"\n${page('backed up')}`);
  });
});

test('a syntax error is reported, and the last output stays until it is mended', async () => {
  const before = output();
  const said = await watcher.after(() => sandbox.replace('app/main.locus', '</p>', ''), /Failed with 1 error/);
  assert.match(said, 'app/main.locus:2:');
  assert.equal(output(), before);
  await watcher.after(() => sandbox.write({ 'app/more.locus': entity('Tag') }), /Failed with 1 error/);
  await follows(() => sandbox.replace('app/main.locus', 'backed up', 'mended</p>'));
});

test('files and folders come, move and go', async () => {
  await follows(() => sandbox.write({ 'app/a/b/deep.locus': entity('Deep') }));
  await follows(() => sandbox.replace('app/a/b/deep.locus', 'title', 'name'));
  await follows(() => fs.renameSync(sandbox.path('app/a'), sandbox.path('app/z')));
  await follows(() => sandbox.replace('app/z/b/deep.locus', 'name', 'label'));
  await follows(() => sandbox.write({ 'app/z/Locus.toml': toml('app', 'nested') }));
  await follows(() => sandbox.remove('app/z/Locus.toml'));
  await follows(() => sandbox.remove('app/z'));
  await follows(() =>
    sandbox.write({ 'elsewhere.locus': entity('Linked') }).link('app/link.locus', '../elsewhere.locus'),
  );
  await follows(() => sandbox.replace('elsewhere.locus', 'title', 'name'));
});

test('libraries, also one that is made after its import', async () => {
  await follows(() => sandbox.replace('models/note.locus', 'title', 'body'));
  await watcher.after(() => sandbox.write({ 'models/later.locus': 'import "later"' }), /no library 'later'/);
  await follows(() => sandbox.write({ 'later/Locus.toml': toml('library', 'later'), 'later/a.locus': entity('Late') }));
  await follows(() => sandbox.replace('later/a.locus', 'title', 'name'));
});

test('configuration and assets', async () => {
  await follows(() => sandbox.replace('app/Locus.toml', 'shop', 'store'));
  await follows(() => sandbox.write({ 'app/public/img/a.txt': 'one' }));
  await follows(() => sandbox.write({ 'app/public/img/a.txt': 'two' }));
  await follows(() => sandbox.remove('app/public/img'));
});

test('plugins, what they import and what they read', async () => {
  const plugin = `import { word } from './word.js';
    import { readFileSync } from 'node:fs';
    let builds = 0;
    export default {
      name: 'marker',
      onFileParsed(_, ast) { for (const page of ast.pages) page.name += 'X'; },
      onAfterGenerate(_, ctx) { ctx.writeArtifact('mark.txt', word + builds++ + readFileSync(ctx.projectRoot + '/../data.txt')); },
    };`;
  const files = { 'tools/plugin.js': plugin, 'tools/word.js': 'export const word = "a";', 'data.txt': '1' };
  await follows(() => sandbox.write({ ...files, 'app/locus.plugins.js': 'export default ["../tools/plugin.js"];' }));
  await follows(() => sandbox.replace('tools/word.js', '"a"', '"b"'));
  await follows(() => sandbox.write({ 'data.txt': '2' }));
  await watcher.after(() => sandbox.replace('tools/word.js', '"b"', '"c'), /Failed with/);
  await follows(() => sandbox.replace('tools/word.js', '"c', '"d"'));
  await follows(() => sandbox.remove('app/locus.plugins.js'));
});

test('a switch of branches, there and back', async () => {
  for (const line of ['init -q -b one', 'add -A', 'commit -qm one', 'checkout -qb two']) git(line);
  await follows(() => {
    sandbox.remove('later');
    sandbox.remove('models/later.locus');
    for (let n = 0; n < 60; n++) sandbox.write({ [`app/f${n % 7}/e${n}.locus`]: entity(`E${n}`) });
  });
  for (const line of ['add -A', 'commit -qm two']) git(line);
  for (const branch of ['one', 'two', 'one']) await follows(() => git(`checkout -q ${branch}`));
  await follows(() => sandbox.replace('later/a.locus', 'name', 'label'));
});

test('output that is deleted or edited comes back', async () => {
  const clean = output();
  sandbox.discard('app/generated');
  await eventually('the output', () => isDeepStrictEqual(output(), clean));
  await follows(() => {
    sandbox.write({ 'app/generated/prelude.ts': 'edited' });
    sandbox.replace('later/a.locus', 'label', 'caption');
  });
});

test('it ends well on a signal, and leaves a record for the next build', async () => {
  assert.is(await watcher.stop('SIGINT'), 0);
  assert.match(sandbox.build('--src app').stdout, 'is up to date');
});

test('wrong calls', () => {
  assert.is(sandbox.locus('build --watch --dry-run').status, 2);
  assert.match(sandbox.locus('build --watch --src nowhere').stderr, 'does not exist');
});

test.run();
