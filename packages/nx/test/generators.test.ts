import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import manifest from '../../../package.json' with { type: 'json' };
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { succeeded } from '../../../tools/testing/sandbox.ts';

const workspace = new NxWorkspace({ 'nx.json': '{\n  // Ours\n  "analytics": false\n}\n' }).linkPackages(
  'tsx',
  'uvu',
  '@types/node',
  ...Object.keys(manifest.peerDependenciesMeta),
);
workspace.link('node_modules/.bin/tsx', '../tsx/dist/cli.mjs');
workspace.link('node_modules/.bin/tsc', `${REPOSITORY}node_modules/typescript-native/bin/tsc`);
const FLAGS = '--no-interactive --skipInstall';
const generate = (args) => succeeded(workspace.nx(`g @locus/nx:${args} ${FLAGS}`)).output;
const changesOf = (output) => output.match(/^(CREATE|UPDATE|DELETE) .*/gm) ?? [];

test('--dry-run lists the files and writes none', () => {
  assert.ok(changesOf(generate('app apps/shop --dry-run')).includes('CREATE apps/shop/Locus.toml'));
  assert.not.ok(workspace.has('apps'));
});

for (const args of ['init', 'app apps/shop', 'library libs/models', 'plugin tools/my-plugin']) {
  test(`${args} changes nothing the second time`, () => {
    assert.ok(changesOf(generate(args)).length > 0);
    assert.equal(changesOf(generate(args)), []);
  });
}

test("init has git ignore each project's state, and keeps the rules that are there", () => {
  for (const [before, after] of [
    ['node_modules\r\n.nx', 'node_modules\r\n.nx\r\n.locus/\r\n'],
    ['node_modules\n.nx\n**/.locus\n', 'node_modules\n.nx\n**/.locus\n'],
  ]) {
    const bare = new NxWorkspace({ 'nx.json': { analytics: false }, '.gitignore': before });
    succeeded(bare.nx('g @locus/nx:init'));
    assert.is(bare.read('.gitignore'), after);
  }
});

test('a plugin joins a configuration that is there, and its comments stay', () => {
  workspace.write({
    'apps/shop/locus.config.ts': '// Mine\nexport default {\n  plugins: [\n    // None yet\n  ],\n};\n',
  });
  generate('plugin tools/docs --project shop --template generator');
  generate('plugin tools/notify --project shop --template step');
  assert.is(
    workspace.read('apps/shop/locus.config.ts'),
    "// Mine\nexport default {\n  plugins: [\n    // None yet\n    '../../tools/docs/src/index.ts',\n    '../../tools/notify/src/index.ts',\n  ],\n};\n",
  );
  assert.match(workspace.read('nx.json'), '// Ours');
});

test('what they wrote builds without a warning, and the plugins run', () => {
  workspace.write({
    'apps/shop/src/more.locus':
      'import "models" workflow Greet { trigger { manual } steps { notify { message: "Hi" } } }',
  });
  assert.not.match(succeeded(workspace.nx('run-many -t locus-build --output-style=static')).output, /warning/i);
  assert.match(workspace.read('apps/shop/generated/my-plugin/files.json'), 'routes/note.ts');
  assert.match(workspace.read('apps/shop/generated/docs/entities.md'), '## ModelsItem');
});

test("each template's test passes, and its source has the right types", () => {
  assert.match(succeeded(workspace.nx('run-many -t test typecheck')).output, 'targets test, typecheck for 3 projects');
  workspace.replace('tools/docs/src/index.ts', 'field.name', 'field.title');
  assert.match(workspace.nx('run docs:typecheck').output, "Property 'title' does not exist");
});

test("a second run does not give one project's plugin to all", () => {
  assert.equal(changesOf(generate('plugin tools/docs')), []);
});

test('a project takes a scoped name and tags, and one that is there gains tags under its own name', () => {
  generate('library libs/m --name @acme/m --tags scope:shop,type:data');
  generate('library libs/m --tags type:data,team:a');
  const { tags, projectType } = workspace.json('show project @acme/m');
  assert.equal({ tags, projectType }, { tags: ['scope:shop', 'type:data', 'team:a'], projectType: 'library' });
  assert.match(workspace.read('libs/m/src/data.locus'), 'entity AcmeMItem');
});

for (const [args, words] of [
  ['plugin tools/other --project shpo', "Did you mean 'shop'?"],
  ['plugin apps/shop', 'another project'],
  ['app other/shop', "is called 'shop' already"],
  ['library libs/x --name acme/x', 'after an optional @scope/'],
  ['library ../outside', 'outside the workspace'],
]) {
  test(`${args} is refused`, () => {
    const { status, output } = workspace.nx(`g @locus/nx:${args} --no-interactive`);
    assert.equal([status, changesOf(output)], [1, []]);
    assert.match(output, words);
    assert.not.match(output, /^\s+at /m);
  });
}

test.run();
