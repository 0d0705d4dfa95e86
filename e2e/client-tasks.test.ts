// The client's generator and executor: what they write, when they run again, and what they refuse.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../tools/process.ts';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../tools/testing/sandbox.ts';
import { FORMS_PLUGIN, tasksOf } from './client-support.ts';

const TARGET_FILE = 'client/project.json';

function shopWorkspace(files = {}) {
  return new NxWorkspace({
    'shop/Locus.toml': toml('app', 'shop'),
    'shop/main.locus': 'import "models"\npage Home { }\n',
    'models/Locus.toml': toml('library', 'models'),
    'models/post.locus': entity('Post'),
    ...files,
  });
}

const withPlugin = (source) => ({
  'shop/plugin.mjs': source,
  'shop/locus.plugins.json': { plugins: ['./plugin.mjs'] },
});
const writing = (artifacts) =>
  `export default { name: 'sdk', onValidate(_, ctx) { for (const pair of ${JSON.stringify(Object.entries(artifacts))}) ctx.writeArtifact(...pair); } };`;
const generate = (workspace, options = '') => workspace.nx(`g @locus/nx:client client --skipInstall ${options}`);
const build = (workspace, line = 'build client') =>
  tasksOf(succeeded(workspace.nx(`${line} --output-style=static`)).output);
const readJson = (workspace, file) => JSON.parse(workspace.read(file));

function assertRefused({ status, output }, ...parts) {
  assert.is(status, 1, output);
  for (const part of parts) assert.ok(output.includes(part), `'${part}' is not in:\n${output}`);
  assert.not.match(output, /^\s+at .*:\d+:\d+/m);
}

function changeBuild(workspace, original, changes) {
  const project = JSON.parse(original);
  Object.assign(project.targets.build, changes);
  workspace.write({ [TARGET_FILE]: project });
}

test("the client follows the app's libraries, whatever its build is called and wherever it writes", () => {
  const workspace = shopWorkspace({
    'nx.json': { plugins: [{ plugin: '@locus/nx', options: { buildTargetName: 'compile' } }], analytics: false },
    'shop/project.json': { targets: { compile: { options: { outputPath: 'out/shop' } } } },
    '.gitignore': 'node_modules\n.nx\nout\n',
  });
  succeeded(generate(workspace, '--project shop'));
  assert.equal(build(workspace), { 'shop:compile': 'ran', 'client:build': 'ran' });
  const built = workspace.snapshot('client/dist');
  assert.match(built['entities.d.ts'], 'title: string');
  for (const [file, text] of Object.entries(built))
    assert.not.match(text, /(from |import\()["'](?!\.\/[\w/]+\.js["'])/, file);
  assert.equal(
    Object.keys(readJson(workspace, 'client/package.json')).filter((key) => /dependencies/i.test(key)),
    [],
  );

  workspace.remove('client/dist');
  assert.is(build(workspace)['client:build'], 'cached');
  assert.equal(workspace.snapshot('client/dist'), built);

  assert.equal(workspace.affected('models/post.locus'), ['client', 'models', 'shop']);
  workspace.replace('models/post.locus', 'title', 'headline');
  assert.is(build(workspace)['client:build'], 'ran');
  assert.match(workspace.read('client/dist/entities.d.ts'), 'headline: string');
});

test("a consumer's key follows the client, also when no tracked file has changed", () => {
  const plugin = `export default { name: 'extra', onValidate: (_, ctx) => ctx.writeArtifact('sdk/index.js', 'export const a = ' + ctx.env('A')),
    buildStart(ctx) { ctx.writeArtifact('sdk/index.d.ts', 'export declare const a: number;'); } };`;
  const typecheck = { command: 'node -e 0', cache: true, inputs: ['default', '^default'] };
  const workspace = shopWorkspace({
    ...withPlugin(plugin),
    'shop/locus.plugins.json': { plugins: ['./plugin.mjs'], inputs: { env: ['A'] } },
  });
  succeeded(generate(workspace, '--project shop --from sdk'));
  workspace.write({ 'web/project.json': { name: 'web', implicitDependencies: ['client'], targets: { typecheck } } });
  const checked = (A) =>
    tasksOf(succeeded(workspace.nx('typecheck web --output-style=static', { A })).output)['web:typecheck'];
  assert.is(checked('1'), 'ran');
  assert.is(checked('1'), 'cached');
  assert.is(checked('2'), 'ran');
  // JavaScript that has its declarations needs no TypeScript, which this workspace lacks.
  assert.is(workspace.read('client/dist/index.js'), 'export const a = 2');
});

test("it adds to the team's nx.json, and changes nothing when it is run again", () => {
  const workspace = shopWorkspace({
    'package.json': { name: '@acme/source', private: true },
    'tsconfig.base.json': { compilerOptions: { baseUrl: 'libs', paths: {} } },
    'nx.json': `{
      // Ours.
      "plugins": ["@locus/nx"], "analytics": false,
      "targetDefaults": {
        "typecheck": { "inputs": ["default"], "dependsOn": ["codegen"] },
        "test": { "dependsOn": ["^build"] },
        "serve": [{ "filter": { "projects": ["a"] }, "dependsOn": ["b"] }]
      }
    }`,
  });
  succeeded(generate(workspace, '--project shop --name @team/shop-api --tags a,b'));
  const text = workspace.read('nx.json');
  assert.equal(JSON.parse(text.replace('// Ours.', '')).targetDefaults, {
    typecheck: { inputs: ['default'], dependsOn: ['codegen', '^locus-client'] },
    test: { dependsOn: ['^build'] },
    serve: [
      { dependsOn: ['...', '^locus-client'] },
      { filter: { projects: ['a'] }, dependsOn: ['b', '^locus-client'] },
    ],
    dev: { dependsOn: ['...', '^locus-client'] },
  });
  assert.match(text, '// Ours.');
  assert.equal(readJson(workspace, 'tsconfig.base.json').compilerOptions.paths, {
    '@team/shop-api': ['../client/src/index.ts'],
  });
  assert.equal(readJson(workspace, TARGET_FILE).tags, ['a', 'b']);
  assert.is(build(workspace, 'build @team/shop-api')['@team/shop-api:build'], 'ran');
  assert.not.match(succeeded(generate(workspace, '--project shop --name @team/shop-api')).output, /CREATE|UPDATE/);
});

test('the generator refuses what cannot become a client, and writes nothing', () => {
  const workspace = shopWorkspace({ 'web/project.json': { name: 'web' }, 'web/package.json': { name: 'taken' } });
  assertRefused(generate(workspace, '--project shpo'), "Did you mean 'shop'?");
  assertRefused(generate(workspace, '--project models'), "'models' is a library");
  assertRefused(generate(workspace, '--project web'), "'web' has no Locus.toml in web");
  assertRefused(
    generate(workspace, '--project shop --from ../sdk'),
    "'../sdk' is not a folder inside the app's output",
  );
  assertRefused(
    generate(workspace, '--project shop --importPath taken'),
    "The package in web is called 'taken' already",
  );
  assertRefused(generate(workspace, '--project shop --importPath Bad!'), 'cannot name an npm package');
  assertRefused(workspace.nx('g @locus/nx:client web --name web --project shop'), 'web has a project.json');
  workspace.write({ 'nx.json': { analytics: false } });
  assertRefused(generate(workspace, '--project shop'), "Run 'nx g @locus/nx:init'");
  assert.not.ok(workspace.has('client'));
});

test('a target that could give a stale client stops, and says what to add', () => {
  const workspace = shopWorkspace();
  succeeded(generate(workspace, '--project shop'));
  build(workspace);
  const original = workspace.read(TARGET_FILE);
  const buildWith = (changes, flags = '') => {
    changeBuild(workspace, original, changes);
    return workspace.nx(`build client ${flags}`);
  };
  assertRefused(buildWith({ dependsOn: ['^renamed'] }), 'client:build, in client,', '"dependsOn": ["^locus-build"]');
  assertRefused(buildWith({}, '--excludeTaskDependencies'), 'without --excludeTaskDependencies');
  assertRefused(buildWith({ inputs: ['default'] }), '{"dependentTasksOutputFiles":"**/openapi.json"}');
  assertRefused(buildWith({ outputs: [] }), '"outputs": ["{workspaceRoot}/client/dist"]');
  workspace.write({ 'client/dist/mine.ts': '', 'models/tag.locus': entity('Tag') });
  assertRefused(buildWith({}), 'no build wrote mine.ts');
});

test('a plugin may add to openapi.json, and is named as the cause if it breaks it', () => {
  const changing = (code) =>
    withPlugin(`export default { name: 'docs', onAfterGenerate({ artifacts }) {
      const api = JSON.parse(artifacts['openapi.json']); ${code}; artifacts['openapi.json'] = JSON.stringify(api); } };`);
  const workspace = shopWorkspace(changing(`api.paths['/extra'] = { get: { responses: {} } }`));
  succeeded(generate(workspace, '--project shop'));
  build(workspace);
  assert.match(workspace.read('client/dist/index.js'), '["post", "/api/post"]');
  workspace.write(changing(`delete api.components.schemas['Post.Input']`));
  assertRefused(
    workspace.nx('build client'),
    'shop/generated/openapi.json: #/components/schemas/Post.Input is missing',
  );
});

test("--from compiles a plugin's artifacts, drops those that are gone, and points at what is wrong with them", () => {
  const workspace = shopWorkspace(withPlugin(FORMS_PLUGIN));
  succeeded(generate(workspace, '--project shop --from ./forms/'));
  assertRefused(workspace.nx('build client'), 'shop/generated/forms needs TypeScript');
  workspace.link('node_modules/typescript', `${REPOSITORY}node_modules/typescript-native`);
  build(workspace);
  const printed = workspace.must(process.execPath, [
    '-e',
    "import('./client/dist/index.js').then((m) => console.log(m.fields))",
  ]);
  assert.is(printed.stdout, "{ Post: [ 'title' ] }\n");
  assert.match(workspace.read('client/dist/fields.d.ts'), /readonly Post: readonly \["title"\]/);

  workspace.write(withPlugin(writing({ 'forms/index.js': 'export const a = 1;', 'forms/data/a.txt': 'a' })));
  build(workspace);
  const built = workspace.snapshot('client/dist');
  assert.equal(Object.keys(built), ['BUILD_MANIFEST.json', 'data/a.txt', 'index.d.ts', 'index.js']);
  assert.match(built['index.d.ts'], /const a(: | = )1/);

  const buildWith = (artifacts) => workspace.write(withPlugin(writing(artifacts))).nx('build client');
  assertRefused(buildWith({ 'sdk/index.ts': '' }), 'no index.ts or index.js in shop/generated/forms', 'has one: sdk');
  assertRefused(
    buildWith({ 'forms/index.ts': 'export const a: string = 1;' }),
    'shop/generated/forms/index.ts(1,14): error',
  );
  workspace
    .write({ 'shared/index.d.ts': 'export declare const b: 1;', 'shared/package.json': { types: 'index.d.ts' } })
    .link('node_modules/shared', workspace.path('shared'));
  assertRefused(buildWith({ 'forms/index.ts': "export { b } from 'shared';" }), 'imports shared/index.d.ts');
  assert.equal(workspace.snapshot('client/dist'), built);
});

test.run();
