// The graph, the build and its audit under Windows' rules for paths, held against the same workspace here.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, toml } from '../../../tools/testing/sandbox.ts';
import { loadAsOnWindows } from '../../../tools/testing/windows.ts';
import { createNodes } from '../graph/nodes.ts';

const FILES = {
  'nx.json': {},
  '.gitignore': 'node_modules\r\nprivate\r\n',
  'node_modules/@locus/nx/package.json': {},
  'data/prices.csv': '1',
  'shared.yaml': 'inputs: { files: [../../data/*.csv], env: [PATH] }\r\n',
  'apps/shop/Locus.toml': toml('app', 'shop').replaceAll('\n', '\r\n'),
  'apps/shop/locus.plugins.json': { $import: '../../shared.yaml', plugins: [] },
  'apps/shop/src/main.locus': 'import "models"\r\nimport "../inner"\r\npage Home {\r\n  ui { <p>Hi</p> }\r\n}\r\n',
  'apps/shop/private/a.locus': entity('Hidden'),
  'apps/shop/public/deep/a.txt': 'a',
  'apps/shop/inner/Locus.toml': toml('library', 'inner'),
  'apps/shop/inner/a.locus': entity('Inner'),
  'libs/models/Locus.toml': toml('library', 'models'),
  'libs/models/src/a.locus': entity('Model'),
};
const PROJECTS = Object.keys(FILES).filter((file) => file.endsWith('Locus.toml'));
const ROOT = 'C:\\My Work';
const SHOP = `${ROOT}\\apps\\shop`;

const drive = new Sandbox(Object.fromEntries(Object.entries(FILES).map(([file, text]) => [`My Work/${file}`, text])));
const windows = await loadAsOnWindows(
  `export { runBuild } from './packages/compiler/job/run-build.ts';
   export { createNodes } from './packages/nx/graph/nodes.ts';
   export { auditor } from './packages/nx/inputs/audit.ts';
   export { readTaskInputs } from './packages/nx/inputs/task-inputs.ts';
   export { WorkspaceFiles } from './packages/nx/inputs/workspace-files.ts';`,
  drive,
);
const graphOf = ([, describe], workspaceRoot) => describe(PROJECTS, {}, { workspaceRoot, nxJsonConfiguration: {} });

/** Builds the app as its Nx task does, with a check of each read against the inputs that the graph gives. */
async function auditedBuild({ plugins, projectRoot = SHOP } = {}) {
  const [[, { projects }]] = await graphOf(windows.createNodes, ROOT);
  const nodes = { shop: { data: { root: 'apps/shop', ...projects['apps/shop'] } } };
  const inputs = windows.readTaskInputs(
    { id: 'shop:locus-build', target: { project: 'shop', target: 'locus-build' } },
    { projectGraph: { nodes, dependencies: {} }, nxJsonConfiguration: {} },
  );
  const task = {
    id: 'shop:locus-build',
    isKept: true,
    inputs,
    outputs: ['apps/shop/generated'],
    runStartedAt: Infinity,
    hashedBy: Infinity,
  };
  const env = { Path: 'C:\\bin', TEMP: 'C:\\tmp' };
  const files = new windows.WorkspaceFiles(ROOT);
  const real = `${projectRoot}\\generated`;
  const folders = { projectRoot, outDir: { given: real, real }, outputFolders: [real] };
  const auditInputs = windows.auditor({ task, goal: 'build', files, ...folders, env: { ...env, CI: 'true' } });
  const request = { goal: 'write', cache: 'no-skip', projectRoot, cwd: ROOT, env, plugins, auditInputs };
  return (await windows.runBuild(request)).diagnostics.map(({ message }) => message);
}

test('the graph gives each task the same inputs', async () => {
  assert.equal(await graphOf(windows.createNodes, ROOT), await graphOf(createNodes, drive.path('My Work')));
});

test('a checkout with CRLF builds to the same bytes, however its drive is spelled', async () => {
  const expected = new Sandbox(
    Object.fromEntries(
      Object.entries(FILES).map(([file, text]) => [file, typeof text === 'string' ? text.replaceAll('\r', '') : text]),
    ),
  ).cleanBuild('apps/shop');
  for (const projectRoot of [SHOP, SHOP.replace('C:', 'c:')]) {
    drive.remove('My Work/apps/shop/generated');
    assert.equal(await auditedBuild({ projectRoot }), []);
    assert.equal(drive.snapshot('My Work/apps/shop/generated'), expected);
  }
});

test('a plugin finds a variable in any case, and a backslash in its paths', async () => {
  const buildStart = (ctx) => ctx.writeArtifact('a\\b.txt', ctx.env('PATH') + ctx.readFile('..\\..\\data\\prices.csv'));
  assert.equal(await auditedBuild({ plugins: [{ name: 'p', buildStart }] }), []);
  assert.is(drive.read('My Work/apps/shop/generated/a/b.txt'), 'C:\\bin1');
});

for (const pattern of ['C:/far/*.csv', 'C:\\far\\*.csv']) {
  test(`the input ${pattern} covers its files and no others, and an edit there is seen`, async () => {
    drive.write({
      'far/a.csv': '1',
      'far/a.txt': '1',
      'My Work/shared.yaml': { inputs: { files: [pattern] } },
    });
    const reading = (file) => ({ plugins: [{ name: 'p', buildStart: (ctx) => void ctx.readFile(file) }] });
    assert.equal(await auditedBuild(reading('C:\\far\\a.csv')), []);
    assert.match((await auditedBuild(reading('C:\\far\\a.txt'))).join(), 'read .../far/a.txt,');
    const isSkipped = async () =>
      (await windows.runBuild({ goal: 'write', cache: 'full', projectRoot: SHOP, cwd: ROOT, env: {} })).skipped;
    await isSkipped();
    assert.is(await isSkipped(), true);
    drive.write({ 'far/a.csv': '2' });
    assert.is(await isSkipped(), false);
  });
}

test.run();
