import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, toml } from '../../../tools/testing/sandbox.ts';

const project = (root, kind, source, name = root.split('/').at(-1)) => ({
  [`${root}/Locus.toml`]: toml(kind, name),
  [`${root}/main.locus`]: source,
});

const workspace = new NxWorkspace({
  ...project('libs/base', 'library', entity('Base')),
  ...project('libs/models', 'library', `import "base" ${entity('Model')}`),
  ...project('apps/shop', 'app', 'import "models"'),
  ...project('apps/blog', 'app', 'import "../../libs/base"'),
  ...project('apps/quiet', 'app', `// import "models"\n/* import "base" */ action say() { return 'import "models"' }`),
  ...project('apps/by-project', 'app', '', 'unused'),
  'apps/by-project/project.json': { name: 'from-project-json' },
  ...project('apps/by-package', 'app', '', 'unused-too'),
  'apps/by-package/package.json': { name: 'from-package-json' },
  ...project('apps/folder', 'app', '', 'from-toml'),
  'apps/folder/project.json': { tags: ['nameless'] },
  ...project('copies/shop', 'app', ''),
  'apps/blog/locus.plugins.js': "export default ['../../tools/stamp/index.ts'];",
  'apps/quiet/locus.plugins.json': ['@acme/aliased'],
  'tools/stamp/project.json': { name: 'stamp' },
  'tools/stamp/index.ts':
    "import { writeFileSync } from 'node:fs'; import { name } from '../../loose/helper.ts'; writeFileSync('ran', ''); export default { name };",
  'tools/aliased/project.json': { name: 'aliased' },
  'tools/aliased/index.ts': "export default { name: 'aliased' };",
  'loose/helper.ts': "export const name = 'stamp';",
  'tsconfig.base.json': { compilerOptions: { paths: { '@acme/aliased': ['./tools/aliased/index.ts'] } } },
  'locus.plugins.js': 'export default [];',
  'README.md': '',
});
const LOCUS_PROJECTS = [
  'base',
  'blog',
  'copies-shop-shop',
  'from-package-json',
  'from-project-json',
  'from-toml',
  'models',
  'quiet',
  'shop',
];

function readGraph() {
  workspace.nx('graph --file=graph.json');
  return JSON.parse(workspace.read('graph.json')).graph;
}

test('each Locus.toml is a project, and imports and plugins are its edges', () => {
  const { nodes, dependencies } = readGraph();
  assert.equal(Object.keys(nodes).sort(), ['aliased', ...LOCUS_PROJECTS, 'stamp']);
  const edges = Object.values(dependencies).flatMap((list) =>
    list.map(({ source, target }) => `${source} → ${target}`),
  );
  assert.equal(edges.sort(), ['blog → base', 'blog → stamp', 'models → base', 'quiet → aliased', 'shop → models']);
  const { 'locus-build': build, 'locus-check': check } = nodes.shop.data.targets;
  assert.equal(
    [build.executor, build.cache, check.executor, check.cache],
    ['@locus/nx:build', true, '@locus/nx:check', true],
  );
  assert.equal([nodes.shop.type, nodes.base.type], ['app', 'lib']);
  assert.not.ok(workspace.has('ran'), 'the graph ran a plugin');
});

const AFFECTED = {
  'libs/base/main.locus': ['base', 'blog', 'models', 'shop'],
  'libs/models/deleted.locus': ['models', 'shop'],
  'apps/shop/main.locus': ['shop'],
  'tools/stamp/index.ts': ['blog', 'stamp'],
  'tools/aliased/index.ts': ['aliased', 'quiet'],
  'loose/helper.ts': ['blog'],
  'locus.plugins.js': LOCUS_PROJECTS,
  'README.md': [],
};
for (const [file, projects] of Object.entries(AFFECTED)) {
  test(`${file} affects ${projects.join(', ') || 'nothing'}`, () => assert.equal(workspace.affected(file), projects));
}

test('deleting the root configuration affects every Locus project', () => {
  workspace.remove('locus.plugins.js');
  assert.equal(workspace.affected('locus.plugins.js'), LOCUS_PROJECTS);
});

test('renaming a library affects the projects whose imports that breaks', () => {
  workspace.write({ 'libs/base/Locus.toml': toml('library', 'renamed') });
  assert.equal(workspace.affected('libs/base/Locus.toml'), ['blog', 'models', 'renamed', 'shop']);
  workspace.write({ 'libs/base/Locus.toml': toml('library', 'base') });
});

test('a broken project breaks neither the graph nor the others', () => {
  workspace.write({
    ...project('broken/source', 'app', 'import "models" database { entity'),
    ...project('broken/toml', 'app', ''),
    'broken/toml/Locus.toml': '[app\nname =',
    ...project('broken/plugin', 'app', ''),
    'broken/plugin/locus.plugins.js': "export default ['./gone.js', {{",
    ...project('broken/bytes', 'app', Uint8Array.of(0xc3, 0x28, 0xff)),
    ...project('broken/cycle', 'library', 'import "cycle"'),
  });
  const { output, status } = workspace.nx('run-many -t locus-build');
  assert.is(status, 1);
  const failed = [...output.split('Failed tasks:')[1].matchAll(/- (\S+):locus-build/g)].map(([, name]) => name);
  assert.equal(failed.sort(), ['bytes', 'cycle', 'plugin', 'source', 'toml']);
  assert.ok(workspace.has('apps/shop/generated/routes/model.ts'));
  assert.not.match(output, /^\s+at /m);
});

test.run();
