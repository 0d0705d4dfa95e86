import { readFileSync, readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { INCIDENTAL_PATTERNS } from '../../packages/compiler/plugins/driver/observe-env.ts';
import { REPOSITORY } from '../../tools/process.ts';
import { LOCUS, Sandbox, wordsOf } from '../../tools/testing/sandbox.ts';

const PROGRAMS = { locus: [LOCUS], node: [], tsx: ['--import', import.meta.resolve('tsx')] };
const read = (path) => readFileSync(`${REPOSITORY}${path}`, 'utf8');

/** Each line after a command must be part of what it prints. A command with no such line must succeed. */
function replay(sandbox, transcript) {
  for (const exchange of transcript.split(/^\$ /m).slice(1)) {
    const [command, ...expected] = exchange.trimEnd().split('\n');
    const [program, ...args] = wordsOf(command);
    const { output, status } =
      program === 'cat'
        ? { output: sandbox.read(args[0]), status: 0 }
        : sandbox.run(process.execPath, [...PROGRAMS[program], ...args]);
    for (const line of expected) assert.ok(output.includes(line), `'${command}' does not print '${line}':\n${output}`);
    if (expected.length === 0) assert.is(status, 0, output);
  }
}

for (const page of [
  'README.md',
  ...readdirSync(`${REPOSITORY}docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]) {
  const blocks = [...read(page).matchAll(/^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm)];
  if (!blocks.some(([, language]) => language === 'console')) continue;
  test(`the samples in ${page} do what it says`, () => {
    const sandbox = new Sandbox().linkPackages('@locus/nx', '@types/node');
    for (const [, language, file, text] of blocks) {
      if (file) sandbox.write({ [file]: text });
      if (language === 'console') replay(sandbox, text);
    }
    const typed = blocks.flatMap(([, language, file]) => (language === 'ts' && file) || []);
    if (typed.length > 0)
      sandbox.must(process.execPath, [
        `${REPOSITORY}node_modules/typescript-native/bin/tsc`,
        ...wordsOf('--strict --noEmit --module preserve --types node'),
        ...typed,
      ]);
  });
}

test('the hooks that come from other tools have types, and a plugin with types of its own still fits', () => {
  const sandbox = new Sandbox({
    'plugin.ts': `import { definePlugin } from '@locus/nx';
      definePlugin({
        name: 'typed',
        files: ({ options }) => ({ transform: (path, text) => path + text.trim() + options.mode }),
        bundle: { load({ source }) { return this.getImportCode(source); } },
        pipelines: [{ key: 'a', bucket: 'static', plugin: (_, manager) => () => manager.writeFile('a', 'b') }],
      });
      definePlugin({ name: 'own', files: (context: { own: 1 }) => context, bundle: { load: { handler() {} } } });`,
  }).linkPackages('@locus/nx', '@types/node');
  const tsc = `${REPOSITORY}node_modules/typescript-native/bin/tsc`;
  const check = () => sandbox.run(process.execPath, [tsc, ...wordsOf('--strict --noEmit --module preserve plugin.ts')]);
  assert.is(check().output, '');
  sandbox.replace('plugin.ts', 'getImportCode', 'getImport');
  assert.match(check().output, "'getImport' does not exist");
});

test('in extend, the lists of a declaration take loose nodes, and are read as whole ones', () => {
  const sandbox = new Sandbox({
    'plugin.ts': `import { definePlugin, type Entity } from '@locus/nx';
      const isEmpty = (entity: Entity) => entity.fields.length === 0;
      export default definePlugin({ name: 'typed', extend: { entity(entity) {
        if (isEmpty(entity) || entity.fields.some(({ type }) => type.kind === 'list'))
          entity.fields.unshift({ name: 'code', type: 'String', attributes: ['@unique'] });
      } } });`,
  }).linkPackages('@locus/nx', '@types/node');
  const tsc = `${REPOSITORY}node_modules/typescript-native/bin/tsc`;
  const check = () => sandbox.run(process.execPath, [tsc, ...wordsOf('--strict --noEmit --module preserve plugin.ts')]);
  assert.is(check().output, '');
  sandbox.write({ 'locus.plugins.json': ['./plugin.ts'], 'main.locus': 'database { entity Coupon { } }' });
  sandbox.build();
  assert.match(sandbox.read('generated/prisma/schema.prisma'), /code +String +@unique/);
  sandbox.replace('plugin.ts', 'attributes', 'atributes');
  assert.match(check().output, "'atributes' does not exist");
});

test("docs/nx.md has each of the executors' options", () => {
  const options = Object.keys(JSON.parse(read('packages/nx/executors/build.schema.json')).properties);
  assert.equal(
    options.filter((option) => !read('docs/nx.md').includes(`| \`${option}\``)),
    [],
  );
});

test('docs/plugin-reference.md has each incidental variable', () => {
  assert.equal(
    INCIDENTAL_PATTERNS.filter((name) => !read('docs/plugin-reference.md').includes(`\`${name}\``)),
    [],
  );
});

test.run();
