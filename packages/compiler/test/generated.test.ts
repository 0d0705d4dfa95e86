import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compile } from '@locus/nx/testing';
import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { feature } from '../../../tools/bench/workload.ts';
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox } from '../../../tools/testing/sandbox.ts';
import { RULES } from '../diagnostics/rules/index.ts';

const prisma = createRequire(import.meta.url)('@prisma/prisma-schema-wasm');
const fixture = (name) => readFileSync(new URL(`fixtures/${name}.locus`, import.meta.url), 'utf8');

const programs = {
  everything: fixture('everything'),
  awkward: fixture('awkward-names'),
  workload: feature('X'),
  empty: '',
  ...Object.fromEntries(
    Object.entries(RULES).flatMap(([rule, { example }]) => (example ? [[rule, example.right]] : [])),
  ),
};
const sandbox = new Sandbox().linkPackages('@locus/nx');

test('each program compiles', async () => {
  for (const [name, source] of Object.entries(programs)) {
    const { artifacts, errors } = await compile({ files: { 'main.locus': source } });
    assert.equal(errors, [], name);
    sandbox.write(Object.fromEntries(Object.entries(artifacts).map(([path, content]) => [`${name}/${path}`, content])));
  }
  sandbox.build(`--src ${REPOSITORY}examples/app --out example --no-cache`);
});

test('each construct has its output', () => {
  const expected =
    'server.ts routes/post.ts validation/Post.ts database/schema.ts react/pages/Posts.tsx react/components/Panel.tsx react/stores/Session.ts theme.css ' +
    'workflows/Welcome.json workflows/Welcome.ts uploads/Portrait.ts public/index.html openapi.json prisma/schema.prisma';
  assert.equal(
    expected.split(' ').filter((path) => !sandbox.has(`everything/${path}`)),
    [],
  );
});

test('generated TypeScript passes tsc --strict', () => {
  sandbox.write({ 'tsconfig.json': { extends: './everything/tsconfig.json', include: ['*/**/*'] } });
  const { output } = sandbox.must(process.execPath, [
    `${REPOSITORY}node_modules/typescript-native/bin/tsc`,
    '-p',
    '.',
    '--listFiles',
  ]);
  assert.match(output, 'example/react/pages/Home.tsx');
});

test("the Prisma schema passes Prisma's validator", () => {
  const validate = (schema) =>
    prisma.validate(JSON.stringify({ prismaSchema: [['schema.prisma', schema]], noColor: true }));
  for (const name of [...Object.keys(programs), 'example']) validate(sandbox.read(`${name}/prisma/schema.prisma`));
  assert.throws(() => validate(sandbox.read('everything/prisma/schema.prisma').replace('model Tag ', 'model Tug ')));
});

test('design tokens become variables, and the first theme is the default', () => {
  const css = sandbox.read('everything/theme.css');
  for (const part of [
    '[data-theme="dark"]',
    '--color-primary: #0a84ff',
    '--space-sm: 4px',
    '--radius-md: 8px',
    '--shadow-card: 0 1px 2px #0003',
  ])
    assert.match(css, part);
  assert.match(css, /:root[^{]*\{[^}]*--color-primary: #36f/);
});

test('every reference in openapi.json has a target', () => {
  const text = sandbox.read('everything/openapi.json');
  const document = JSON.parse(text);
  assert.equal(
    Object.keys(document.paths['/api/post/{id}']).filter((key) => key !== 'parameters'),
    ['get', 'put', 'patch', 'delete'],
  );
  for (const [, path] of text.matchAll(/"\$ref": ?"#\/([^"]+)"/g))
    assert.ok(
      path.split('/').reduce((node, key) => node?.[key], document),
      path,
    );
});

test('a callback that waits is waited for, one item at a time', () => {
  const source = `action twice(n) { return await Promise.resolve(n * 2) }
    action all() { const seen = []; [1, 2].forEach(n => seen.push(twice(n))); return [seen, [3].map(twice), [4].flatMap(n => [n, twice(n)])] }`;
  const project = new Sandbox({ 'a.locus': source, 'package.json': { type: 'module' } }).linkPackages('@locus/nx');
  project.build();
  project.write({
    'main.ts': "import { all } from './generated/actions.ts'; console.log(JSON.stringify(await all()));",
  });
  assert.is(
    project.must(process.execPath, ['--import', import.meta.resolve('tsx'), 'main.ts']).stdout,
    '[[2,4],[6],[4,8]]\n',
  );
});

test('any string comes out of generated code as it went in', async () => {
  const pieces = fc.oneof(
    fc.constantFrom('`', '${', '}', '*/', '</script>', '"', "'", '\\', '\n', '\u2028', '\0'),
    fc.string({ unit: 'grapheme', maxLength: 2 }),
  );
  const property = fc.asyncProperty(fc.array(pieces, { maxLength: 8 }), async (parts) => {
    const text = parts.join('');
    const { artifacts } = await compile({ files: { 'a.locus': `action text() { return ${JSON.stringify(text)} }` } });
    const { code } = transformSync(artifacts['actions.ts'], { loader: 'ts', format: 'esm' });
    const module = await import(`data:text/javascript,${encodeURIComponent(code)}`);
    assert.is(await module.text(), text);
  });
  await fc.assert(property, { seed: 3, numRuns: 60 });
});

test.run();
