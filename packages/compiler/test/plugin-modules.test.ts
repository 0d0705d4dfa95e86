// Plugin code imports and requires as it would under Node, with TypeScript's additions.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { builtValue, installed, probeApp, type Probe } from './probe-plugin.ts';

const PACKAGES = {
  ...installed(
    'waits',
    { type: 'module', exports: { import: './i.js' } },
    { 'i.js': "export default await 'waited';" },
  ),
  ...installed(
    'dual',
    { exports: { import: './i.mjs', require: './r.cjs' } },
    { 'i.mjs': "export const how = 'import';", 'r.cjs': "exports.how = 'require';" },
  ),
  ...installed('plain', {}, { 'index.js': "module.exports = () => 'called';" }),
  ...installed('flagged', {}, { 'index.js': "exports.__esModule = true; exports.default = 'inner';" }),
};

for (const file of ['p.js', 'p.mjs', 'p.cjs', 'p.ts', 'p.mts', 'p.cts']) {
  test(`import() is an import in ${file}, written or computed`, () => {
    const value = `[
      (await import('waits')).default, (await import(same('waits'))).default,
      (await import('dual')).how, (await import(same('dual'))).how, require('dual').how, require(same('dual')).how,
      (await import('plain')).default(), (await import(same('./local'))).default,
      (await import('./local.ts')) === (await import(same('./local.js'))),
    ]`;
    const files = { ...PACKAGES, 'app/local.ts': "export default (await 'local') as string;" };
    assert.is(
      builtValue(probeApp({ file, head: 'const same = (name) => name;', value, files })),
      'waited,waited,import,import,require,require,called,local,true',
    );
  });
}

const CASES: Record<string, Probe & { gives: string }> = {
  'import() gives the default of compiled CommonJS': {
    value: "(await import('flagged')).default",
    files: PACKAGES,
    gives: 'inner',
  },
  'import() in a .mjs file gives all of compiled CommonJS': {
    file: 'p.mjs',
    value: "(await import('flagged')).default.default",
    files: PACKAGES,
    gives: 'inner',
  },
  'a computed path starts at the file that has it': {
    head: "import { load } from './deep/load.ts';",
    value: "[(await load('one')).default, (await load('folder')).default, (await load('data.json')).default.n]",
    files: {
      'app/deep/load.ts': 'export const load = (name: string) => import(`./rules/${name}`);',
      'app/deep/rules/one.ts': "export { default } from '../word';",
      'app/deep/word.ts': "export default 'word';",
      'app/deep/rules/folder/index.cjs': "module.exports = 'index';",
      'app/deep/rules/data.json': { n: 3 },
    },
    gives: 'word,index,3',
  },
  'a file URL is imported once, and again with a query': {
    head: "const url = new URL('./a b.ts', import.meta.url).href;",
    value: '[(await import(url)).n, (await import(url)).n, (await import(`${url}?again`)).n]',
    files: { 'app/a b.ts': 'export const n = (globalThis.n = (globalThis.n ?? 0) + 1);' },
    gives: '1,1,2',
  },
  'a missing module fails with the code that Node gives it': {
    head: 'const codeOf = async (load) => { try { await load(); } catch ({ code }) { return code; } };',
    value: "[await codeOf(() => import('./none')), await codeOf(() => require('none'))]",
    gives: 'ERR_MODULE_NOT_FOUND,MODULE_NOT_FOUND',
  },
  'import.meta.resolve finds what import does, and require.resolve what require does': {
    value: "[import.meta.resolve('dual'), require.resolve('dual')].map((path) => path.slice(-5))",
    files: PACKAGES,
    gives: 'i.mjs,r.cjs',
  },
  'bindings are live, and a local of the same name hides one': {
    head: "import { count, add } from './count.js'; import * as all from './count.js'; const own = (count) => count;",
    value: '[count, add(), count, all.count, own(9), JSON.stringify({ count })]',
    files: { 'app/count.js': 'export let count = 0; export function add() { count++; return this; }' },
    gives: '0,,1,1,9,{"count":1}',
  },
  'modules in a cycle reach the functions of each other': {
    head: "import { result } from './a.js';",
    value: 'result',
    files: {
      'app/a.js':
        "import { early } from './b.js'; export default function () { return 'a'; } export const result = early;",
      'app/b.js': "import a from './a.js'; export const early = a() + 'b';",
    },
    gives: 'ab',
  },
  'modules and packages are evaluated in the order of their imports': {
    head: "import './first.js'; import 'second'; import './third.cjs';",
    value: 'globalThis.order',
    files: {
      'app/first.js': 'await 0; globalThis.order = [1];',
      ...installed('second', {}, { 'index.js': 'globalThis.order.push(2);' }),
      'app/third.cjs': 'globalThis.order.push(3);',
    },
    gives: '1,2,3',
  },
  'every form of export passes a name on': {
    file: 'p.ts',
    head: "import Made, * as all from './barrel';",
    value: "[Object.keys(all).filter((key) => all[key]).join(' '), new Made().n, all.inner.a, all.Level.High]",
    files: {
      'app/barrel.ts': `export * from './values'; export * as inner from './values';
        import { Shape, a } from './values'; export { Shape, a as 'b c' };
        export { sep } from 'node:path'; export default class { n = 7; }`,
      'app/values.ts': `export interface Shape {} export const enum Level { High = 2 }
        export const { a, rest: [b] } = { a: 1, rest: [2] };`,
    },
    gives: 'Level a b b c default inner sep,7,1,2',
  },
  'JSON is imported with and without attributes': {
    head: "import one from './d.json' with { type: 'json' }; import { n } from './d.json';",
    value: "[one.n, n, require('./d').n, (await import('./d.json', { with: { type: 'json' } })).default.n]",
    files: { 'app/d.json': { n: 4 } },
    gives: '4,4,4,4',
  },
  'require loads a kind of file that a package has registered': {
    head: "require('shout');",
    value: "[require('./a.txt'), require(String('./a.txt'))]",
    files: {
      'app/a.txt': 'no script',
      ...installed(
        'shout',
        {},
        {
          'index.js': `require.extensions['.txt'] = (module, path) => {
        module.exports = require('fs').readFileSync(path, 'utf8').toUpperCase(); };`,
        },
      ),
    },
    gives: 'NO SCRIPT,NO SCRIPT',
  },
  'a file may declare require and __dirname for itself': {
    head: `#!/usr/bin/env node
      import { createRequire } from 'node:module';
      const require = createRequire(import.meta.url), __dirname = 'mine';`,
    value: "[require('./d.json').n, __dirname]",
    files: { 'app/d.json': { n: 4 } },
    gives: '4,mine',
  },
  'a required ES module may import a package that waits': {
    file: 'p.cjs',
    head: "const { word } = require('./esm.ts');",
    value: 'word',
    files: { ...PACKAGES, 'app/esm.ts': "export { default as word } from 'waits';" },
    gives: 'waited',
  },
  "the nearest tsconfig's paths come before the root's, written or computed": {
    file: 'p.ts',
    head: "import near from '@/word'; import root from '@root/word';",
    value: "[near, root, (await import(['@', 'other'].join('/'))).default]",
    files: {
      'tsconfig.base.json': { compilerOptions: { paths: { '@/*': ['./lib/*'], '@root/*': ['./lib/*'] } } },
      'app/tsconfig.json': { extends: './tsconfig.paths' },
      'app/tsconfig.paths.json': { compilerOptions: { baseUrl: 'src', paths: { '@/*': ['*'] } } },
      'app/src/word.ts': "export default 'near';",
      'app/src/other.ts': "export default 'other';",
      'lib/word.ts': "export default 'root';",
    },
    gives: 'near,root,other',
  },
  'a tsconfig takes its paths from a package': {
    head: "import word from '@/word';",
    value: 'word',
    files: {
      'app/tsconfig.json': { extends: 'settings' },
      ...installed('settings', {}, { 'tsconfig.json': '{"compilerOptions":{"paths":{"@/*":["${configDir}/src/*"]}}}' }),
      'app/src/word.ts': "export default 'near';",
    },
    gives: 'near',
  },
};

for (const [name, probe] of Object.entries(CASES)) {
  test(name, () => {
    assert.is(builtValue(probeApp(probe)), probe.gives);
  });
}

test('a thread of its own can have a computed file compiled', () => {
  const probe = CASES['a computed path starts at the file that has it'];
  assert.is(builtValue(probeApp(probe), { LOCUS_PLUGIN_ISOLATE: '1' }), probe.gives);
});

test('the allow list holds for computed names', () => {
  const sandbox = probeApp({ value: "await import(['pl', 'ain'].join(''))", files: PACKAGES });
  const [{ message }] = sandbox.diagnose('build --src app', { LOCUS_PLUGIN_ALLOW: 'dual' });
  assert.match(message, /'plain'.*LOCUS_PLUGIN_ALLOW/);
});

const MISTAKES: Record<string, Probe & { place: string; words: string }> = {
  'a name that is not exported': {
    head: "\nimport { b } from './a.js';",
    value: 'b',
    files: { 'app/a.js': 'export const a = 1;' },
    place: 'app/p.js:2',
    words: "'./a.js' has no export named 'b'",
  },
  'a syntax error in a computed file': {
    value: "await import('./' + String('a.ts'))",
    files: { 'app/a.ts': '\n\nexport const = 1;' },
    place: 'app/a.ts:3',
    words: 'Expected identifier',
  },
  'a mistake in JSON': {
    value: "require('./a.json')",
    files: { 'app/a.json': '{\n  "a" 1\n}' },
    place: 'app/a.json:2',
    words: 'Expected ":"',
  },
  'a require of a file that waits': {
    value: "require('./a.js')",
    files: { 'app/a.js': 'export default await 1;' },
    place: 'app/p.js:2',
    words: 'top-level await in a.js. Use import()',
  },
  'a file that Node cannot find': {
    head: "import { createRequire } from 'node:module';",
    value: "createRequire(import.meta.url)('./none')",
    place: 'app/p.js:2',
    words: "Cannot find module './none'",
  },
  'a failed read of a script, beside a package': {
    head: "import fs from 'node:fs'; import 'plain';",
    value: "fs.readFileSync('none.js')",
    files: PACKAGES,
    place: 'app/p.js:2',
    words: 'ENOENT',
  },
  'a call of an import that is no function': {
    head: "import { a } from './a.js';",
    value: 'a()',
    files: { 'app/a.js': 'export const a = 1;' },
    place: 'app/p.js:2',
    words: 'TypeError: a is not a function',
  },
};

for (const [name, probe] of Object.entries(MISTAKES)) {
  test(`${name} is reported at its place`, () => {
    const [{ filePath, line, message }] = probeApp(probe).diagnose('build --src app');
    assert.is(`${filePath}:${line}`, probe.place);
    assert.match(message, probe.words);
  });
}

test.run();
