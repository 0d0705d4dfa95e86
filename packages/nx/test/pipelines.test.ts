import { createHash } from 'node:crypto';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { succeeded, toml } from '../../../tools/testing/sandbox.ts';

const IMAGE = new Uint8Array([137, 80, 0, 255, 254]);
const md5 = (content) => createHash('md5').update(content).digest('hex');
const configured = (assets, plugins = '') => ({
  'app/locus.plugins.js': `export default { plugins: [${plugins}], assets: { ${assets} } };`,
});
const FAUCET = `static: [{ source: './images', target: './generated/public/images' }],
  sass: [{ source: './styles/app.scss', target: './generated/public/app.css' }],
  manifest: { target: './generated/assets.json', key: 'short' }, fingerprint: true`;

function app(files) {
  return new NxWorkspace({
    'app/Locus.toml': toml('app', 'app'),
    'app/home.locus': 'page Home { }',
    'app/images/logo.png': IMAGE,
    'app/images/spare.txt': 'spare',
    'app/styles/app.scss': "@use 'colors';\np { color: colors.$ink; background: asset-url('logo.png'); }",
    'app/styles/_colors.scss': '$ink: red;',
    ...files,
  }).linkPackages('faucet-pipeline-static', 'faucet-pipeline-sass');
}

const manifestOf = (workspace) => JSON.parse(workspace.read('app/generated/assets.json'));
const problems = (workspace) =>
  workspace
    .diagnose('build --src app')
    .map(({ filePath, line, column, message }) => `${filePath}:${line}:${column} ${message}`);

for (const [runner, build] of Object.entries({
  locus: (workspace) => workspace.build('--src app'),
  nx: (workspace) => succeeded(workspace.nx('run app:locus-build')),
})) {
  test(`faucet's static and Sass pipelines follow edits and deletions under ${runner}`, () => {
    const workspace = app({
      ...configured(FAUCET, "{ name: 'faucet', pipelines: ['faucet-pipeline-static', 'faucet-pipeline-sass'] }"),
      'app/home.locus': 'page Home { ui { <img src={asset("logo.png")} alt="" /> } }',
    });
    const logo = `/images/logo-${md5(IMAGE)}.png`;
    const css = () => workspace.read(`app/generated/public${manifestOf(workspace)['app.css']}`);
    build(workspace);
    assert.is(workspace.snapshot('app/generated/public')[logo.slice(1)], Buffer.from(IMAGE).toString('latin1'));
    assert.match(workspace.read('app/generated/react/pages/Home.tsx'), `"${logo}"`);
    assert.match(css(), new RegExp(`red[^]*${logo}`));

    workspace.write({ 'app/styles/_colors.scss': '$ink: tan;' });
    build(workspace);
    assert.match(css(), 'tan');
    assert.equal(workspace.snapshot('app/generated'), workspace.cleanBuild('app'));

    workspace.remove('app/images/spare.txt');
    workspace.write({ 'app/images/logo.png': 'other' });
    build(workspace);
    assert.equal(Object.keys(manifestOf(workspace)), ['app.css', 'logo.png']);
    assert.match(css(), md5('other'));
    assert.equal(workspace.snapshot('app/generated'), workspace.cleanBuild('app'));
  });
}

test('a Sass error fails the build at its place, and leaves the last output', () => {
  const workspace = app(configured(FAUCET));
  workspace.build('--src app');
  const before = workspace.snapshot('app/generated');
  workspace.write({ 'app/styles/_colors.scss': '\n$ink: $nope;' });
  assert.equal(problems(workspace), ["app/styles/_colors.scss:2:7 Pipeline 'sass' failed: Undefined variable."]);
  assert.equal(workspace.snapshot('app/generated'), before);
});

test('an unknown asset is an error, with or without a configuration', () => {
  const workspace = app({
    'app/public/logo.svg': '',
    'app/home.locus': 'page Home { ui { <img src={asset("lgo.svg")} alt="" /> } }',
  });
  for (const files of [{}, configured('fingerprint: true')])
    assert.match(problems(workspace.write(files)).join(), /^app\/home\.locus:1:\d+ .*Did you mean 'logo\.svg'\?$/);
});

test('buckets run in order, and get the options and the manifest so far', () => {
  const pipeline = (key, bucket) => `{ key: '${key}', bucket: '${bucket}', plugin: (config, manager, options) => () =>
    manager.writeFile(manager.resolvePath('./generated/public/${key}.json'),
      JSON.stringify({ config, options, before: ['a', 'b', 'c', 'd'].filter((key) => manager.manifest.get(key + '.json')) })) }`;
  const list = [pipeline('d', 'markup'), pipeline('c', 'styles'), pipeline('b', 'scripts'), pipeline('a', 'static')];
  const workspace = app({
    ...configured('a: 1, b: 2, c: 3, d: 4, compact: true', `{ name: 'own', pipelines: [${list.join()}] }`),
    '.browserslistrc': 'last 1 version\n[legacy]\nie 11',
  });
  const result = (key) => JSON.parse(workspace.read(`app/generated/public/${key}.json`));
  succeeded(workspace.nx('run app:locus-build'));
  assert.equal(result('a').before, []);
  assert.equal(result('d'), {
    config: 4,
    before: ['a', 'b', 'c'],
    options: { browsers: { defaults: ['last 1 version'], legacy: ['ie 11'] }, sourcemaps: false, compact: true },
  });
  workspace.write({ '.browserslistrc': 'chrome 100' });
  succeeded(workspace.nx('run app:locus-build'));
  assert.equal(result('d').options.browsers, { defaults: ['chrome 100'] });
});

test('wrong settings say what to change', () => {
  const workspace = app({});
  for (const [files, expected] of [
    [configured("sass: [{ source: './styles/_colors.scss', target: './app.css' }]"), /not a file in the output folder/],
    [configured('css: [{}]'), /'faucet-pipeline-css' cannot be found/],
    [configured('x: 1', "{ name: 'p', pipelines: [{ key: 'x', bucket: 'late', plugin() {} }] }"), /must be 'static'/],
    [configured('fingerprnt: true'), /Did you mean 'fingerprint'/],
    [configured("roots: ['../far']"), /inside the project/],
  ]) {
    assert.match(problems(workspace.write(files)).join(), expected);
    assert.not.ok(workspace.has('app/app.css'));
  }
});

test.run();
