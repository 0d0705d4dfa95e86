// What esbuild and cosmiconfig make of a project's plugins is kept, and never used after it has gone stale.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';

const PLUGIN = `import { word } from './words';
export default (options) => ({ name: 'p', buildStart(ctx) {
  let extra = 'none';
  try { extra = require('./extra'); } catch {}
  ctx.writeArtifact('out.txt', [word, extra, options.level++].join());
} });`;

function project() {
  return new Sandbox({
    'app/Locus.toml': toml('app', 'app'),
    'app/a.locus': entity('A'),
    'app/locus.plugins.yaml': '$import: list.yaml',
    'app/list.yaml': 'plugins: [[./plugin.ts, { level: 1 }]]',
    'app/plugin.ts': PLUGIN,
    'app/words.ts': "export const word = 'one';",
    'spy.cjs': `process.on('exit', () => console.log('loaded:',
      ['esbuild', 'cosmiconfig'].filter((name) => Object.keys(require.cache).some((file) => file.includes('/' + name + '/'))).join()));`,
  });
}

let builds = 0;

/** A source is edited too, so that the build is not skipped as a whole. */
function build(sandbox) {
  sandbox.write({ 'app/b.locus': `// ${builds++}` });
  const { stdout } = sandbox.build('--src app', { NODE_OPTIONS: `--require ${sandbox.path('spy.cjs')}` });
  assert.equal(sandbox.snapshot('app/generated'), sandbox.cleanBuild('app'));
  return { out: sandbox.read('app/generated/out.txt'), loaded: /loaded: (.*)/.exec(stdout)[1] };
}

test('a build with the same plugins loads neither esbuild nor cosmiconfig', () => {
  const sandbox = project();
  assert.equal(build(sandbox), { out: 'one,none,1', loaded: 'esbuild,cosmiconfig' });
  assert.equal(build(sandbox), { out: 'one,none,1', loaded: '' });
  sandbox.write({ 'app/words.ts': "export const word = 'two';" }).build('--src app');
  assert.is(sandbox.read('app/generated/out.txt'), 'two,none,1', 'a hit has recorded what the code is made of');
});

const CHANGES = {
  'a file that comes before the one that was found': [
    (s) => s.write({ 'app/words.js': "export const word = 'js';" }),
    'js,none,1',
  ],
  'an optional import that has appeared': [
    (s) => s.write({ 'app/extra.cjs': "module.exports = 'some';" }),
    'one,some,1',
  ],
  'a part of the configuration': [(s) => s.replace('app/list.yaml', '1', '2'), 'one,none,2'],
};

for (const [name, [change, expected]] of Object.entries(CHANGES)) {
  test(`kept code follows ${name}`, () => {
    const sandbox = project();
    build(sandbox);
    change(sandbox);
    assert.is(build(sandbox).out, expected);
  });
}

test('kept code follows a link to a file of the same text, whose neighbours differ', () => {
  const sandbox = project();
  sandbox.remove('app/words.ts');
  for (const folder of ['left', 'right'])
    sandbox.write({
      [`${folder}/index.ts`]: "export * from './own.ts';",
      [`${folder}/own.ts`]: `export const word = '${folder}';`,
    });
  assert.is(build(sandbox.link('app/words.ts', '../left/index.ts')).out, 'left,none,1');
  sandbox.remove('app/words.ts');
  assert.is(build(sandbox.link('app/words.ts', '../right/index.ts')).out, 'right,none,1');
});

test('the projects of a batch share the code, and each has its own options, inputs and places', () => {
  const apps = ['one', 'deep/down/two', 'three'];
  const workspace = new NxWorkspace({
    'locus.plugins.json': [['./tools/plugin.ts', { level: 1 }]],
    'tools/plugin.ts': PLUGIN,
    'tools/words.ts': "export const word = 'one';",
    ...Object.fromEntries(apps.map((app) => [`${app}/Locus.toml`, toml('app', app.split('/').at(-1))])),
  });
  const outputs = () => apps.map((app) => workspace.read(`${app}/generated/out.txt`));
  workspace.rebuilt();
  assert.equal(outputs(), Array(3).fill('one,none,1'));
  // A file that is no longer imported is in no task's inputs, and must not be read for the kept code's sake.
  workspace.replace('tools/plugin.ts', "import { word } from './words';", "const word = 'two';");
  workspace.rebuilt();
  assert.equal(outputs(), Array(3).fill('two,none,1'));
  workspace.replace('tools/plugin.ts', "let extra = 'none';", 'let extra = null.boom;');
  const { output } = workspace.nx('run-many -t locus-build --output-style=static');
  assert.equal(output.match(/\S*plugin\.ts:\d+/g), Array(3).fill('tools/plugin.ts:3'));
});

test("Nx follows a configuration in .config, and a project's own aliases", () => {
  const workspace = new NxWorkspace({
    'app/Locus.toml': toml('app', 'app'),
    'app/.config/locusrc.json': [['../../tools/p/plugin.ts', { level: 1 }]],
    'tools/p/plugin.ts': PLUGIN.replace('./words', '~/words'),
    'tools/p/tsconfig.json': { compilerOptions: { paths: { '~/*': ['./left/*'] } } },
    'tools/p/left/words.ts': "export const word = 'one';",
    'tools/p/right/words.ts': "export const word = 'right';",
  });
  const output = () => {
    workspace.rebuilt();
    return workspace.read('app/generated/out.txt');
  };
  assert.is(output(), 'one,none,1');
  workspace.replace('tools/p/left/words.ts', 'one', 'two');
  assert.is(output(), 'two,none,1');
  workspace.replace('tools/p/tsconfig.json', 'left', 'right');
  assert.is(output(), 'right,none,1');
  workspace.replace('app/.config/locusrc.json', '1', '2');
  assert.is(output(), 'right,none,2');
});

test.run();
