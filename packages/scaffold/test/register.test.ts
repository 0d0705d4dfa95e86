import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withPlugin } from '../register.ts';

/** The file's name, then its text with the insertion between « and ». */
const EDITS = [
  ['locus.plugins.js', "export default [«'./p.ts'»];"],
  ['locus.plugins.js', "export default ['a'«, './p.ts'»]; // Ours"],
  ['locus.plugins.js', 'export default [\r\n\t"a"«,» // Why\r\n«\t"./p.ts"\r\n»];'],
  ['locus.plugins.cjs', "module.exports = {\n  plugins: [\n    ['a', { level: 2 }],\n«    './p.ts',\n»  ],\n};"],
  [
    'locus.config.ts',
    "const list = ['a'«, './p.ts'»] as const;\nexport default defineConfig({ plugins: list }) satisfies object;",
  ],
  ['locus.config.js', "export default { inputs: {}«, plugins: ['./p.ts']» };"],
  ['locus.plugins.js', "// Nothing yet\n«export default ['./p.ts'];\n»"],
  ['locus.plugins.json', '// Ours\n["a"«, "./p.ts"»]'],
  ['package.json', '{ "name": "x", "locus": { "plugins": [«"./p.ts"»] } }'],
  ['locus.plugins.yaml', '# Ours\nplugins:\n    - a # Why\n«    - ./p.ts\n»inputs: {}\n'],
  ['.locusrc', 'plugins: [a«, "./p.ts"»]\n'],
];
for (const [name, marked] of EDITS) {
  test(`${name}: ${JSON.stringify(marked)}`, () =>
    assert.is(withPlugin(name, marked.replace(/«[^]*?»/g, ''), './p.ts'), marked.replace(/[«»]/g, '')));
}

for (const text of [
  'export default load();',
  'export default { ...shared };',
  'export default [',
  "export default { name: 'a plugin itself' };",
]) {
  test(`${text} is left alone`, () => assert.is(withPlugin('locus.plugins.js', text, './p.ts'), undefined));
}

test.run();
