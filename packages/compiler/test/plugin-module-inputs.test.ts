// What a plugin learns by loading a module, or by failing to, is an input of the build.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { Files } from '../../../tools/testing/sandbox.ts';
import { builtValue, installed, probeApp, type Probe } from './probe-plugin.ts';
import { buildOn, withHost } from './shared-host.ts';

const HEAD = `import { createRequire } from 'node:module';
  const nodeRequire = createRequire(import.meta.url), same = (name) => name;
  const orOne = async (load) => { try { return await load(); } catch { return 'one'; } };`;

const LOADER = installed(
  'loader',
  {},
  {
    'index.js': `exports.require = (name) => require(name);
      exports.resolve = (name, from) => require.resolve(name, { paths: [from] });`,
    'esm.mjs':
      'export const load = (name) => import(name); export const resolve = (name) => import.meta.resolve(name);',
  },
);
const cjs = (word) => `module.exports = '${word}';`;
const esm = (word) => `export default '${word}';`;
const extra = (word) => installed('extra', {}, { 'index.js': cjs(word) });

/** Each gives `one`, and `two` once the files in `then` are written. */
const CASES: Record<string, Pick<Probe, 'value' | 'files'> & { then: Files }> = {};

const OF_FILES = {
  'a computed require': "require(same('./x'))",
  'a computed import()': "(await import(same('./x'))).default",
  createRequire: "nodeRequire('./x')",
  "a package's require": "require('loader').require(ctx.projectRoot + '/x')",
  "a package's import()":
    "(await (await import('loader/esm.mjs')).load(new URL('x.js', import.meta.url).href)).default",
};
for (const [way, value] of Object.entries(OF_FILES)) {
  CASES[`${way} of a file that appears`] = { value, then: { 'app/x.js': cjs('two') } };
  CASES[`${way} of a file whose own import changes`] = {
    value,
    files: { 'app/x.js': "module.exports = require('../shared/y.json').word;", 'shared/y.json': { word: 'one' } },
    then: { 'shared/y.json': { word: 'two' } },
  };
}

const OF_PACKAGES = {
  'a written import()': "(await import('extra')).default",
  'a computed require': "require(same('extra'))",
  createRequire: "nodeRequire('extra')",
  "a package's undeclared require": "require('loader').require('extra')",
  "a package's undeclared import()": "(await (await import('loader/esm.mjs')).load('extra')).default",
};
for (const [way, value] of Object.entries(OF_PACKAGES)) {
  CASES[`${way} of a package that appears`] = { value, then: extra('two') };
  CASES[`${way} of a package that changes`] = { value, files: extra('one'), then: extra('two') };
}

const SEARCHES = {
  'require.resolve': "require.resolve('extra')",
  'import.meta.resolve': "import.meta.resolve('extra')",
  "createRequire's resolve": "nodeRequire.resolve('extra')",
  "a package's require.resolve": "require('loader').resolve('extra', ctx.projectRoot)",
  "a package's import.meta.resolve": "(await import('loader/esm.mjs')).resolve('extra')",
};
for (const [way, search] of Object.entries(SEARCHES))
  CASES[`${way} of a package that appears`] = { value: `${search} && 'two'`, then: extra('') };

Object.assign(CASES, {
  'a file that comes before the one that Node found': {
    value: "nodeRequire('./x')",
    files: { 'app/x.json': '"one"' },
    then: { 'app/x.js': cjs('two') },
  },
  'an ES module behind one that a package imports': {
    value: "(await (await import('loader/esm.mjs')).load(new URL('x.mjs', import.meta.url).href)).default",
    files: { 'app/x.mjs': "export { default } from './y.mjs';", 'app/y.mjs': esm('one') },
    then: { 'app/y.mjs': esm('two') },
  },
  'an ES module behind one that createRequire loads': {
    value: "nodeRequire('./x.mjs').default",
    files: { 'app/x.mjs': "export { default } from './y.mjs';", 'app/y.mjs': esm('one') },
    then: { 'app/y.mjs': esm('two') },
  },
  'a missing ES module behind one that createRequire loads': {
    value: "nodeRequire('./x.mjs').default",
    files: { 'app/x.mjs': "export { default } from './y.mjs';" },
    then: { 'app/y.mjs': esm('two') },
  },
  'a package behind an ES module that createRequire loads': {
    value: "nodeRequire('./x.mjs').default",
    files: { 'app/x.mjs': "import word from 'extra'; export default word;", ...extra('one') },
    then: extra('two'),
  },
  'an import() in evaluated text': {
    value: "(await new Function('url', 'return import(url)')(new URL('x.mjs', import.meta.url).href)).default",
    then: { 'app/x.mjs': esm('two') },
  },
  'an alias that appears': {
    value: "require(same('@/x'))",
    files: { 'app/src/x.js': cjs('two') },
    then: { 'app/tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } } },
  },
});

for (const [name, { value, files, then }] of Object.entries(CASES)) {
  test(`a build follows ${name}`, () => {
    const sandbox = probeApp({
      head: HEAD,
      value: `await orOne(async () => ${value})`,
      files: { ...LOADER, ...files },
    });
    assert.is(builtValue(sandbox), 'one');
    assert.match(sandbox.build('--src app').stdout, 'is up to date');
    assert.is(builtValue(sandbox.write(then)), 'two');
  });
}

test('a module that the plugin writes for itself is no input', () => {
  const sandbox = probeApp({
    head: `${HEAD} import fs from 'node:fs'; import os from 'node:os';
      const folder = fs.mkdtempSync(os.tmpdir() + '/locus-made-');
      fs.writeFileSync(folder + '/made.cjs', "module.exports = 'made';");
      const words = [require(folder + '/made'), nodeRequire(folder + '/made.cjs')];
      fs.rmSync(folder, { recursive: true });`,
    value: 'words',
  });
  assert.is(builtValue(sandbox), 'made,made');
  assert.match(sandbox.build('--src app').stdout, 'is up to date');
});

test("a plugin's esbuild is not the compiler's, so its process is seen", () => {
  const sandbox = probeApp({ head: "import { transform } from 'esbuild';", value: "(await transform('1 + 1')).code" });
  const rules = sandbox
    .linkPackages('esbuild')
    .diagnose('build --src app')
    .map(({ rule }) => rule);
  assert.equal(rules, ['plugin-not-cached']);
  assert.is(sandbox.read('app/generated/v.txt'), '1 + 1;\n');
});

for (const isolate of [true, false]) {
  test(
    `each read is blamed on the plugin whose module or package made it, ${isolate ? 'in' : 'without'} a worker`,
    withHost(async (host) => {
      const plugin = (name) => `import './${name}-helper.js'; import '${name}'; export default { name: '${name}' };`;
      const sandbox = probeApp({ value: '0' }).write({ 'app/locus.plugins.json': ['./left.js', './right.js'] });
      for (const name of ['left', 'right']) {
        sandbox.write({
          [`app/${name}.js`]: plugin(name),
          [`app/${name}-helper.js`]: `try { require(String('./${name}.json')); } catch {}`,
          ...installed(name, {}, { 'index.js': `process.env.OF_${name};` }),
        });
      }
      const { inputs } = await buildOn(host, { root: sandbox.path('app') }, { isolate });
      const readersOf = (wanted) => inputs.find(({ name, path }) => (name ?? path) === wanted).by;
      for (const name of ['left', 'right']) {
        assert.equal(readersOf(`OF_${name}`), [`Plugin '${name}'`]);
        assert.equal(readersOf(`${name}.json`), [`Plugin '${name}'`]);
      }
    }),
  );
}

test.run();
