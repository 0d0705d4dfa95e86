import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';

const plugin = (name) => `{ name: '${name}', buildStart(ctx) { ctx.addWarning(JSON.stringify(ctx.options)); } }`;
const app = { 'app/Locus.toml': toml('app', 'app'), 'app/a.locus': entity('A') };
const workspace = (files) => new Sandbox({ 'nx.json': {}, ...app, ...files });
/** The plugins that ran, each with its options. */
const ran = (sandbox, env) =>
  sandbox
    .diagnose('build --src app', env)
    .map(({ message }) => message.replace(/^(.*) \(plugin '(.*)'\)$/, '$2 $1'))
    .sort();

const CONFIGURATIONS = {
  'locus.plugins.js': "export default ['./p.js'];",
  'locus.plugins.mjs': "const name = await Promise.resolve('./p.js'); export default { plugins: [name] };",
  'locus.plugins.cjs': "module.exports = [require('./p.js')];",
  'locus.plugins.ts':
    "import { defineConfig, type LocusConfig } from '@locus/nx'; const config: LocusConfig = { plugins: ['./p'] }; export default defineConfig(config);",
  'locus.plugins.json': '\ufeff// A comment\n["./p.js",]',
  'locus.plugins.yaml': 'plugins:\n  - ./p.js\n',
  'locus.config.js': "module.exports = { plugins: ['./p.js'] };",
  '.locusrc': 'plugins: [./p.js]',
  '.locusrc.json': { plugins: ['./p.js'] },
  'package.json': { locus: { plugins: ['./p.js'] } },
  '.config/locusrc': 'plugins: [../p.js]',
  '.config/locusrc.json': { plugins: ['../p.js'] },
  '.config/locusrc.ts': "export default ['../p.js'] as string[];",
};
for (const [name, content] of Object.entries(CONFIGURATIONS)) {
  test(`${name} is a configuration`, () => {
    assert.equal(ran(workspace({ [`app/${name}`]: content, 'app/p.js': `export default ${plugin('p')};` })), ['p {}']);
  });
}

test('a configuration in .config comes last', () => {
  const sandbox = workspace({
    'app/.locusrc': 'plugins: [./p.js]',
    'app/.config/locusrc.json': ['./missing.js'],
    'app/p.js': `export default ${plugin('p')};`,
  });
  assert.equal(ran(sandbox), ['This configuration is ignored, because .locusrc is beside it. Join them.', 'p {}']);
});

test("cosmiconfig's own settings are neither run nor obeyed", () => {
  const sandbox = workspace({
    '.config/config.js': "require('node:fs').writeFileSync('ran.txt', '');",
    'package.json': { cosmiconfig: { packageProp: 'other' } },
    'app/package.json': { locus: ['./p.js'], other: ['./missing.js'] },
    'app/p.js': `export default ${plugin('p')};`,
  });
  assert.equal(ran(sandbox), ['p {}']);
  sandbox.remove('package.json');
  sandbox.remove('app/.locus');
  assert.equal(ran(sandbox), ['p {}']);
  assert.not(sandbox.has('ran.txt'));
});

for (const type of ['commonjs', 'module']) {
  test(`both module formats load in a package of type ${type}, and leave no file behind`, () => {
    const sandbox = workspace({
      'package.json': { type },
      'app/locus.plugins.js': "export default ['./esm.js', './cjs.js'];",
      'app/esm.js': `export default ${plugin('esm')};`,
      'app/cjs.js': `module.exports = ${plugin('cjs')};`,
    });
    const before = Object.keys(sandbox.snapshot('.'));
    assert.equal(ran(sandbox), ['cjs {}', 'esm {}']);
    assert.equal(
      Object.keys(sandbox.snapshot('.')).filter((path) => !/^app\/(generated|\.locus)\//.test(path)),
      before,
    );
  });
}

test('a module gives a plugin, a list, or a factory that takes the options', () => {
  const sandbox = workspace({
    'app/locus.plugins.js': `export default ['./list.js', ['./factory.js', { name: 'made' }], false, ${plugin('inline')}];`,
    'app/list.js': `export default [${plugin('one')}, ${plugin('two')}];`,
    'app/factory.js': `export default async ({ name }) => ({ ...${plugin('')}, name });`,
  });
  assert.equal(ran(sandbox), ['inline {}', 'made {"name":"made"}', 'one {}', 'two {}']);
});

test("a plugin in both configurations runs once, with the project's options", () => {
  const sandbox = workspace({
    'locus.plugins.js': "export default [['./tools/both.js', { level: 1 }], './tools/all.js'];",
    'app/locus.plugins.js': "export default [['../tools/both.js', { level: 2 }]];",
    'tools/both.js': `export default ${plugin('both')};`,
    'tools/all.js': `export default ${plugin('all')};`,
  });
  assert.equal(ran(sandbox), ['all {}', 'both {"level":2}']);
});

test('the search stays inside the workspace, or else the project', () => {
  const above = `export default [${plugin('above')}];`;
  assert.equal(ran(workspace({ '../locus.plugins.js': above })), []);
  assert.equal(ran(new Sandbox({ ...app, 'locus.plugins.js': above })), []);
});

for (const env of [{}, { LOCUS_PLUGIN_ISOLATE: '1' }]) {
  test(`packages load under npm's and pnpm's layouts ${JSON.stringify(env)}`, () => {
    const store = 'node_modules/.pnpm/linked@1/node_modules';
    const sandbox = workspace({
      'app/locus.plugins.js': "export default ['flat', ['linked/plugin', { a: 1 }]];",
      'node_modules/flat/package.json': { name: 'flat', main: 'lib/main.js' },
      'node_modules/flat/lib/main.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = ${plugin('flat')};`,
      [`${store}/linked/package.json`]: {
        name: 'linked',
        type: 'module',
        exports: { './plugin': { import: './p.js' } },
      },
      [`${store}/linked/p.js`]: `import name from 'sibling'; export default { ...${plugin('')}, name };`,
      [`${store}/sibling/index.js`]: "module.exports = 'linked';",
    }).link('node_modules/linked', '.pnpm/linked@1/node_modules/linked');
    assert.equal(ran(sandbox, env), ['flat {}', 'linked {"a":1}']);
  });
}

test('workspace projects in TypeScript load by tsconfig path and by package name, unbuilt', () => {
  const source = (name) => `enum Level { Low } export default { ...${plugin(name)}, level: Level.Low as number };`;
  const sandbox = workspace({
    'app/locus.plugins.js': "export default ['@acme/aliased', '@acme/linked', '@acme/unlinked'];",
    'tsconfig.base.json': { compilerOptions: { paths: { '@acme/aliased': ['tools/aliased/index.ts'] } } },
    'tools/aliased/index.ts': source('aliased'),
    'tools/linked/package.json': { name: '@acme/linked', exports: './src/main.ts' },
    'tools/linked/src/main.ts': source('linked'),
    'tools/unlinked/package.json': { name: '@acme/unlinked', main: 'dist/index.js' },
    'tools/unlinked/src/index.ts': source('unlinked'),
  }).link('node_modules/@acme/linked', '../../tools/linked');
  assert.equal(ran(sandbox), ['aliased {}', 'linked {}', 'unlinked {}']);
});

test('each file knows where it is', () => {
  const sandbox = workspace({
    'app/locus.plugins.js': "export default ['../tools/a.js', '../tools/b.cjs'];",
    'tools/a.js': `import fs from 'node:fs'; export default { ...${plugin('')}, name: fs.readFileSync(new URL('name', import.meta.url), 'utf8') };`,
    'tools/b.cjs': `module.exports = { ...${plugin('')}, name: require('path').basename(__dirname) };`,
    'tools/name': 'beside',
  });
  assert.equal(ran(sandbox), ['beside {}', 'tools {}']);
});

test.run();
