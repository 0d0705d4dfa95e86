// What a plugin learns by loading a module, or by failing to, is an input of the build.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LOCUS, type Files } from '../../../tools/testing/sandbox.ts';
import { Server, eventually } from '../../../tools/testing/server.ts';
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

/** Each gives `one`, and `two` once the files in `later` are written. */
const CASES: Record<string, Pick<Probe, 'value' | 'files'> & { later: Files }> = {};

const OF_FILES = {
  'a computed require': "require(same('./x'))",
  'a computed import()': "(await import(same('./x'))).default",
  createRequire: "nodeRequire('./x')",
  "a package's require": "require('loader').require(ctx.projectRoot + '/x')",
  "a package's import()":
    "(await (await import('loader/esm.mjs')).load(new URL('x.js', import.meta.url).href)).default",
};
for (const [way, value] of Object.entries(OF_FILES)) {
  CASES[`${way} of a file that appears`] = { value, later: { 'app/x.js': cjs('two') } };
  CASES[`${way} of a file whose own import changes`] = {
    value,
    files: { 'app/x.js': "module.exports = require('../shared/y.json').word;", 'shared/y.json': { word: 'one' } },
    later: { 'shared/y.json': { word: 'two' } },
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
  CASES[`${way} of a package that appears`] = { value, later: extra('two') };
  CASES[`${way} of a package that changes`] = { value, files: extra('one'), later: extra('two') };
}

const SEARCHES = {
  'require.resolve': "require.resolve('extra')",
  'import.meta.resolve': "import.meta.resolve('extra')",
  "createRequire's resolve": "nodeRequire.resolve('extra')",
  "a package's require.resolve": "require('loader').resolve('extra', ctx.projectRoot)",
  "a package's import.meta.resolve": "(await import('loader/esm.mjs')).resolve('extra')",
};
for (const [way, search] of Object.entries(SEARCHES))
  CASES[`${way} of a package that appears`] = { value: `${search} && 'two'`, later: extra('') };

Object.assign(CASES, {
  'a file that comes before the one that Node found': {
    value: "nodeRequire('./x')",
    files: { 'app/x.json': '"one"' },
    later: { 'app/x.js': cjs('two') },
  },
  'an ES module behind one that a package imports': {
    value: "(await (await import('loader/esm.mjs')).load(new URL('x.mjs', import.meta.url).href)).default",
    files: { 'app/x.mjs': "export { default } from './y.mjs';", 'app/y.mjs': esm('one') },
    later: { 'app/y.mjs': esm('two') },
  },
  'an ES module behind one that createRequire loads': {
    value: "nodeRequire('./x.mjs').default",
    files: { 'app/x.mjs': "export { default } from './y.mjs';", 'app/y.mjs': esm('one') },
    later: { 'app/y.mjs': esm('two') },
  },
  'a missing ES module behind one that createRequire loads': {
    value: "nodeRequire('./x.mjs').default",
    files: { 'app/x.mjs': "export { default } from './y.mjs';" },
    later: { 'app/y.mjs': esm('two') },
  },
  'a package behind an ES module that createRequire loads': {
    value: "nodeRequire('./x.mjs').default",
    files: { 'app/x.mjs': "import word from 'extra'; export default word;", ...extra('one') },
    later: extra('two'),
  },
  'an import() in evaluated text': {
    value: "(await new Function('url', 'return import(url)')(new URL('x.mjs', import.meta.url).href)).default",
    later: { 'app/x.mjs': esm('two') },
  },
  'an alias that appears': {
    value: "require(same('@/x'))",
    files: { 'app/src/x.js': cjs('two') },
    later: { 'app/tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } } },
  },
});

for (const [name, { value, files, later }] of Object.entries(CASES)) {
  test(`a build follows ${name}`, () => {
    const sandbox = probeApp({
      head: HEAD,
      value: `await orOne(async () => ${value})`,
      files: { ...LOADER, ...files },
    });
    assert.is(builtValue(sandbox), 'one');
    assert.match(sandbox.build('--src app').stdout, 'is up to date');
    assert.is(builtValue(sandbox.write(later)), 'two');
  });
}

test('each asset whose hook loads a module follows it, though the module is evaluated once', () => {
  const sandbox = probeApp({ value: '0' }).write({
    'app/p.js': `${HEAD} export default { name: 'p', files: () => ({
      transform: (_path, text) => [text, require(same('../x.cjs')), nodeRequire('../y.cjs')].join() }) };`,
    'app/public/a.txt': 'a',
    'app/public/b.txt': 'b',
    'x.cjs': cjs('one'),
    'y.cjs': cjs('one'),
  });
  const assets = () => {
    sandbox.build('--src app');
    return ['a', 'b'].map((name) => sandbox.read(`app/generated/public/${name}.txt`));
  };
  assert.equal(assets(), ['a,one,one', 'b,one,one']);
  sandbox.write({ 'x.cjs': cjs('two') });
  assert.equal(assets(), ['a,two,one', 'b,two,one']);
  sandbox.write({ 'y.cjs': cjs('two') });
  assert.equal(assets(), ['a,two,two', 'b,two,two']);
});

test('a watcher follows a configuration that appears in .config, and the modules that its plugin looks for', async () => {
  const value = "[await orOne(() => require(same('./x'))), await orOne(() => nodeRequire('./y'))]";
  const sandbox = probeApp({ head: HEAD, value });
  sandbox.remove('app/locus.plugins.json');
  const watcher = await Server.watching(sandbox, [LOCUS, 'build', '--watch', '--src', 'app']);
  const follows = (files, expected) => {
    sandbox.write(files);
    const isWritten = () => sandbox.has('app/generated/v.txt') && sandbox.read('app/generated/v.txt') === expected;
    return eventually(() => `${expected} after:\n${watcher.output}`, isWritten);
  };
  try {
    await follows({ 'app/.config/locusrc.json': ['../p.js'] }, 'one,one');
    await follows({ 'app/x.ts': cjs('two') }, 'two,one');
    await follows({ 'app/y.js': cjs('two') }, 'two,two');
    await follows({ 'app/x.ts': cjs('three'), 'app/y.js': cjs('three') }, 'three,three');
  } finally {
    await watcher.stop();
  }
});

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
