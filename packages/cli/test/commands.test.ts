import { build, check } from '@locus/nx/compiler';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../../../package.json' with { type: 'json' };
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';

const project = (source = entity('Post')) => new Sandbox({ 'Locus.toml': toml('app', 'blog'), 'src/a.locus': source });

test('the project is found from a folder inside it', () => {
  const sandbox = project();
  assert.is(sandbox.locus('build', {}, 'src').status, 0);
  assert.ok(sandbox.has('generated/routes/post.ts'));
});

test('--src needs no Locus.toml, and --out is from the working directory', () => {
  const sandbox = new Sandbox({ 'here/a.locus': entity('Post') });
  sandbox.build('--src here --out there');
  assert.ok(sandbox.has('there/routes/post.ts'));
});

test('--dry-run and check write nothing', () => {
  const sandbox = project();
  const before = sandbox.snapshot('.');
  assert.match(sandbox.build('--dry-run').stdout, 'write  routes/post.ts');
  assert.match(sandbox.locus('check').stdout, 'no errors');
  assert.equal(sandbox.snapshot('.'), before);
});

test('--errors json is one line on standard error', () => {
  const sandbox = project(entity('Post', 'a: belongs_to Nobody'));
  const { status, stderr } = sandbox.locus('build --errors json');
  const { diagnostics, summary } = JSON.parse(stderr);
  const { message, ...rest } = diagnostics[0];
  assert.equal([status, stderr.split('\n').length, summary], [1, 2, { validation_error: 1 }]);
  assert.match(message, 'Nobody');
  assert.equal(rest, {
    code: 'validation_error',
    rule: 'unknown-entity',
    severity: 'error',
    filePath: sandbox.path('src/a.locus'),
    line: 1,
    column: 40,
    length: 6,
  });
});

test('--suppress-warnings hides warnings, and --debug shows the stages', () => {
  const sandbox = project(entity('post'));
  assert.match(sandbox.build('--no-cache').stderr, 'warning');
  const { stderr, stdout } = sandbox.build('--suppress-warnings --debug');
  assert.is(stderr, '');
  assert.match(stdout, /parse +[\d.]+ ms/);
});

test('--version, --help and explain answer', () => {
  const sandbox = new Sandbox();
  assert.is(sandbox.locus('--version').stdout, `${manifest.version}\n`);
  assert.match(sandbox.locus('--help').stdout, 'plugins doctor');
  assert.match(sandbox.locus('build --help').stdout, '--no-cache');
  assert.match(sandbox.locus('explain unknown-entity').stdout, /Wrong:[^]*Right:/);
});

for (const [call, words] of [
  ['', 'A command is missing'],
  ['biuld', "Did you mean 'build'?"],
  ['serve', "Did you mean 'dev'?"],
  ['deploy production', "'locus bundle'"],
  ['build --dryrun', "Did you mean '--dry-run'?"],
  ['build --src', 'needs a value'],
  ['build --errors xml', "not 'xml'"],
  ['explain unknown-entiti', "Did you mean 'unknown-entity'?"],
  ['new a:b', 'cannot name a project'],
]) {
  test(`'locus ${call}' is a wrong call`, () => {
    const { status, stderr } = new Sandbox().locus(call);
    assert.is(status, 2);
    assert.match(stderr, words);
  });
}

test('a folder without sources, and a broken Locus.toml, are explained', () => {
  assert.match(new Sandbox().locus('build').stderr, 'locus new NAME');
  const found = (text) =>
    project()
      .write({ 'Locus.toml': text })
      .diagnose()
      .map(({ rule, line }) => `${rule} ${line}`);
  assert.equal(
    [found('[app]\nname = '), found('[app]\n\nname = 5'), found('[app]\nnmae = "a"')],
    [['invalid-config 2'], ['invalid-config 3'], ['unknown-config-key 2']],
  );
});

test('new makes an app that builds without a warning, and is safe to run twice', () => {
  const sandbox = new Sandbox();
  sandbox.locus('new my-shop --dry-run');
  assert.not.ok(sandbox.has('my-shop'));
  sandbox.locus('new my-shop');
  assert.is(sandbox.build('--src my-shop').stderr, '');
  sandbox.remove('my-shop/src/home.locus');
  assert.is(sandbox.locus('new my-shop').status, 0);
  assert.not.ok(sandbox.has('my-shop/src/home.locus'));
});

test('a program can build and check', async () => {
  const { root: projectRoot } = project();
  assert.ok((await build({ projectRoot })).written.includes('routes/post.ts'));
  assert.ok((await build({ projectRoot })).skipped);
  assert.equal(
    (await check({ projectRoot: project('page').root })).diagnostics.map(({ code }) => code),
    ['parse_error'],
  );
});

test.run();
