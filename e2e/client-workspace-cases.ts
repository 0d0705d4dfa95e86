// A team's workspace, made by Nx's own generators, adopts the packed package and uses an app from a Vite project.
// The tests run in order.
import { delimiter, relative } from 'node:path';
import { globSync } from 'tinyglobby';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Checkout, installPrograms } from '../tools/testing/installed-workspace.ts';
import { packRepository } from '../tools/testing/pack.ts';
import { wordsOf } from '../tools/testing/sandbox.ts';
import { FORMS_PLUGIN, tasksOf } from './client-support.ts';
import { setUp } from './support.ts';

/** All the @nx packages that a Vite app needs have this version. */
const NX_VERSION = '24.0.6';
const STATIC = '--output-style=static';

const CONSUMER_FILES = {
  'apps/web/src/notes.ts': `import { createClient, type ClientOptions } from '@acme/shop-client';
import { fields } from '@acme/shop-forms';

export const firstField: 'text' = fields.Note[0];

export async function noteTexts(options?: ClientOptions): Promise<string[]> {
  const notes = await createClient(options).note.find({ orderBy: 'id' });
  return notes.map((note) => note.text);
}
`,
  'apps/web/src/notes.spec.ts': `import { firstField, noteTexts } from './notes';

it('lists the notes', async () => {
  const fetch = async (url: string) => Response.json([{ text: url }]);
  expect(await noteTexts({ fetch })).toEqual(['/api/note?orderBy=%22id%22']);
  expect(firstField).toBe('text');
});
`,
  'apps/web/src/main.ts': `import { noteTexts } from './notes';

noteTexts().then((texts) => (document.title = texts.join()));
`,
};

/** `linking` is how projects import each other: as packages with project references, or by tsconfig paths. */
export function testClientWorkspace(manager, linking) {
  const isLinked = linking === 'references';
  const workspace = new Checkout({}, manager, 'acme');
  // A process for each plugin doubles the cost of a command.
  workspace.env['NX_ISOLATE_PLUGINS'] = 'false';
  const nx = (line) => workspace.exec(`nx ${line}`);
  const generate = (line) => nx(`g ${line} --no-interactive`);

  function attempt(line) {
    return workspace.run(workspace.path('node_modules/.bin/nx'), wordsOf(`${line} ${STATIC}`), workspace.env);
  }

  // These are the two steps of create-nx-workspace, which is not published for every version of Nx.
  setUp(test, async () => {
    const tools = [`nx@${NX_VERSION}`, `@nx/workspace@${NX_VERSION}`, ...(manager === 'pnpm' ? ['pnpm@10'] : [])];
    const programs = installPrograms(tools);
    process.env['PATH'] += `${delimiter}${programs}`;
    workspace.env['PATH'] += `${delimiter}${programs}`;
    const preset = isLinked ? '--preset=ts' : '--preset=apps --workspaces=false';
    const settings = `--packageManager=${manager} --formatter=prettier --defaultBase=main --no-interactive`;
    const { NX_CACHE_DIRECTORY: _cache, NX_WORKSPACE_DATA_DIRECTORY: _data, ...env } = workspace.env;
    const args = [...wordsOf(`new acme ${preset} ${settings}`), `--nxWorkspaceRoot=${workspace.path('..')}`];
    workspace.must(`${programs}/nx`, args, env, relative(workspace.root, `${programs}/../..`));
    const plugins = ['web', 'vite', 'vitest', 'eslint'].map((name) => `@nx/${name}@${NX_VERSION}`);
    workspace.manage(`add -D ${manager === 'pnpm' && isLinked ? '-w ' : ''}${plugins.join(' ')}`);
    generate(
      '@nx/web:app apps/web --name=web --bundler=vite --linter=eslint --unitTestRunner=vitest --e2eTestRunner=none',
    );
    // In the TypeScript preset, Nx's sample does not pass its own typecheck, and the app lacks the types of the DOM.
    workspace.remove('apps/web/src/app');
    for (const file of ['apps/web/tsconfig.app.json', 'apps/web/tsconfig.spec.json'])
      workspace.replace(file, '"compilerOptions": {', '"compilerOptions": { "lib": ["es2022", "dom"],');
  });

  test('the package is added, and an app with a plugin gets two clients', () => {
    nx(`add @locus/nx@file:${packRepository()}`);
    assert.match(workspace.read('nx.json'), '"@locus/nx"');
    generate('@locus/nx:app apps/shop --skipInstall');
    workspace.write({
      'apps/shop/forms.mjs': FORMS_PLUGIN,
      'apps/shop/locus.plugins.json': { plugins: ['./forms.mjs'] },
    });
    workspace.exec('prettier --write --log-level warn .');
    generate('@locus/nx:client packages/shop-forms --project shop --from forms --skipInstall');
    generate('@locus/nx:client packages/shop-client --project shop --tags scope:shop,type:api');
    nx('format:check --all');
    nx('sync:check');

    const { tags, projectType } = JSON.parse(nx('show project shop-client --json'));
    assert.is(projectType, 'library');
    assert.equal(
      tags.filter((tag) => !tag.startsWith('npm:')),
      ['scope:shop', 'type:api'],
    );
    assert.is('paths' in JSON.parse(workspace.read('tsconfig.base.json')).compilerOptions, !isLinked);
  });

  test('on a clean checkout, a Vite app that imports them lints, is checked, passes its tests and builds', () => {
    workspace.write(CONSUMER_FILES);
    if (isLinked) {
      const range = manager === 'pnpm' ? 'workspace:*' : '*';
      const dependencies = { '@acme/shop-client': range, '@acme/shop-forms': range };
      workspace.write({
        'apps/web/package.json': { ...JSON.parse(workspace.read('apps/web/package.json')), dependencies },
      });
      workspace.manage('install');
      nx('sync');
    }
    workspace.commit();

    // All that git ignores goes, Nx's cache too, except the installed packages.
    workspace.must('git', wordsOf('clean -xdfq -e node_modules'));
    nx('run-many -t lint');
    // Each has to get the clients built by itself.
    for (const target of ['typecheck', 'test', 'build']) {
      for (const output of ['packages/shop-client/dist', 'packages/shop-forms/dist']) workspace.remove(output);
      nx(`run web:${target}`);
    }
    const [script] = globSync('{apps/web/dist,dist/apps/web}/assets/*.js', { cwd: workspace.root });
    assert.match(workspace.read(script), '/api/note');
    assert.is(workspace.must('git', wordsOf('status --porcelain')).stdout, '');
  });

  test('the dev server waits for the clients', () => {
    const { tasks } = JSON.parse(nx('run web:serve --graph=stdout')).tasks;
    assert.ok('shop-client:build' in tasks, Object.keys(tasks).join());
  });

  test("an edit of a page leaves the clients and the consumer's typecheck cached", () => {
    workspace.replace('apps/shop/src/home.locus', 'Write a note', 'Jot it down');
    const tasks = tasksOf(nx(`typecheck web ${STATIC}`));
    assert.is(tasks['shop:locus-build'], 'ran');
    for (const task of ['shop-client:build', 'shop-forms:build', 'web:typecheck'])
      assert.is(tasks[task], 'cached', task);
    workspace.commit();
  });

  test('nx affected follows a renamed field to the consumer, which fails until it is mended', () => {
    const affected = 'affected -t build typecheck test --base=HEAD';
    workspace.replace('apps/shop/src/data.locus', 'text:', 'body:');
    workspace.replace('apps/shop/src/home.locus', '{ text: draft }', '{ body: draft }');
    workspace.replace('apps/shop/src/home.locus', 'note.text', 'note.body');
    const { status, output } = attempt(affected);
    assert.is(status, 1, output);
    assert.match(output, /src\/notes\.ts.*TS2339: Property 'text' does not exist/);
    assert.match(output, /src\/notes\.ts.*TS2322: Type '"body"' is not assignable to type '"text"'/);
    assert.match(output, /Failed tasks:[^]*- web:typecheck/);

    for (const file of ['apps/web/src/notes.ts', 'apps/web/src/notes.spec.ts'])
      workspace.write({ [file]: CONSUMER_FILES[file].replace(/\btext\b/g, 'body') });
    const tasks = tasksOf(nx(`${affected} ${STATIC}`));
    for (const task of ['web:build', 'web:typecheck', 'web:test']) assert.is(tasks[task], 'ran', task);
    assert.is(tasks['shop-client:build'], 'cached');
  });

  test.run();
}
