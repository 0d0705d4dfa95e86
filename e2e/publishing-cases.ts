// Plugins go from their author's workspace, as tarballs, to a user's workspace and its CI. The tests run in order.
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { basename, delimiter } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import manifest from '../package.json' with { type: 'json' };
import { InstalledWorkspace, installPrograms } from '../tools/testing/installed-workspace.ts';
import { packRepository } from '../tools/testing/pack.ts';
import { withRemoteCache } from '../tools/testing/remote-cache.ts';
import { Sandbox, entity, toml, wordsOf } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';

const NX = `nx@${manifest.devDependencies.nx}`;
const CACHED = /\[(existing outputs|local cache|remote cache)/;

const REPORT_FILES = {
  'tools/report/src/index.ts': `import { join } from 'node:path';
import { definePlugin } from '@locus/nx';
import { format, resolveConfig } from 'prettier';
import { render } from './render/index.ts';

export default definePlugin({
  name: 'report',
  each: { entity: ({ name }) => name },
  async collect(results, ctx) {
    const filepath = join(ctx.projectRoot, 'entities.ts');
    const options = await resolveConfig(filepath);
    ctx.writeArtifact('entities.ts', await format(render(results.entity), { ...options, filepath }));
  },
});
`,
  'tools/report/src/render/index.ts': `import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';

export function render(names: unknown[]): string {
  return Handlebars.compile(readFileSync(new URL('entities.hbs', import.meta.url), 'utf8'))({ names });
}
`,
  'tools/report/src/render/entities.hbs': 'export const entities=[{{#each names}}"{{this}}",{{/each}}]',
};

const COMMAND_SCHEMA = `// A schema may hold comments.
{ "vanilla": [{ "commands": [{ "commandName": "alert", "arguments": [{ "additionalData": { "values": ["ops"] } }] }] }] }
`;

const WORKFLOW = `workflow Greet {
  trigger { on:create(Note) }
  steps {
    alert ops
    notify { message: "Hello from a package" }
  }
}
`;

/** The variables of a developer's terminal, and those of a CI job. */
const TERMINAL = { TERM: 'xterm-256color', COLORTERM: 'truecolor', TERM_PROGRAM: 'iTerm.app', COLUMNS: '200' };
const CI = { CI: 'true', TERM: 'dumb', COLORTERM: undefined, TERM_PROGRAM: undefined, COLUMNS: '80' };

/** Nx otherwise starts a process for each of its plugins, which doubles the time of a short command. */
const IN_ONE_PROCESS = { NX_ISOLATE_PLUGINS: 'false' };

const nx = (workspace, line, env = {}) => workspace.exec(`nx ${line}`, { ...IN_ONE_PROCESS, ...env });
const runTarget = (workspace, target, env) => nx(workspace, `run ${target} --output-style=static`, env);
const attemptTarget = (workspace, target, env) =>
  workspace.run('nx', ['run', target, '--output-style=static'], { ...workspace.env, ...IN_ONE_PROCESS, ...env });

/** A lockfile has the relative path of a tarball, so only one inside the repository is found from every checkout. */
const vendored = (path) => `file:vendor/${basename(path)}`;
const vendorFiles = (paths) =>
  Object.fromEntries(paths.map((path) => [`vendor/${basename(path)}`, readFileSync(path)]));

function editJson(workspace, file, members) {
  workspace.write({ [file]: { ...JSON.parse(workspace.read(file)), ...members } });
}

export function testPublishing(manager) {
  if (manager === 'pnpm') process.env.PATH = `${installPrograms(['pnpm@10'])}${delimiter}${process.env.PATH}`;
  const compiler = packRepository();
  const tarballs = new Sandbox();
  const tarball = (name) => tarballs.path(`${name}-0.1.0.tgz`);
  const author = new InstalledWorkspace([NX, compiler], manager, 'author');
  const generate = (line) => nx(author, `g @locus/nx:plugin ${line} --no-interactive`);
  const pack = (name) => author.must('npm', ['pack', '--pack-destination', tarballs.root], author.env, `tools/${name}`);
  const contentsOf = (name) =>
    tarballs
      .must('tar', ['-tzf', tarball(name)])
      .stdout.trim()
      .split('\n')
      .map((path) => path.replace('package/', ''))
      .sort();
  let user;

  test('each template builds and passes its tests, with the tools that the generator installs', () => {
    generate('tools/files --skipInstall');
    generate('tools/docs --template generator --publishable --skipInstall');
    generate('tools/notify --template step --publishable --importPath @acme/notify --skipInstall');
    generate('tools/report --publishable --importPath locus-plugin-report --skipInstall');
    assert.not.match(generate('tools/files --publishable'), 'installing failed');
    const output = nx(author, 'run-many -t build test -p files docs notify --output-style=static');
    assert.match(output, 'Successfully ran targets build, test for 3 projects');
    assert.match(author.read('tools/docs/dist/index.d.ts'), 'import("@locus/nx").Plugin<unknown>');
  });

  test('the build refuses code that would fail once the package is installed', () => {
    author.write({ 'tools/report/src/extra.ts': "export { test } from 'uvu';\nexport const here = __dirname;\n" });
    const { status, output } = attemptTarget(author, 'report:build');
    assert.is(status, 1);
    assert.match(
      output,
      `src/extra.ts(1,22): error: 'uvu' would not be installed with the plugin. Add it to "dependencies"`,
    );
    assert.match(output, "src/extra.ts(2,21): error: An ES module has no '__dirname'.");
    author.remove('tools/report/src/extra.ts');
  });

  test('the build is cached by its sources and its own packages', () => {
    author.write(REPORT_FILES);
    const dependencies = { handlebars: '^4.7.7', prettier: manifest.devDependencies.prettier };
    editJson(author, 'tools/report/package.json', { dependencies });
    author.manage('install');
    author.write({ 'tools/docs/README.md': '# Docs\n' }).remove('tools/docs/dist');
    assert.match(runTarget(author, 'docs:build'), CACHED);
    assert.equal(readdirSync(author.path('tools/docs/dist')), ['index.d.ts', 'index.js']);

    author.write({ 'tools/notify/src/commands.json': COMMAND_SCHEMA });
    assert.not.match(runTarget(author, 'notify:build'), CACHED);
    assert.is(author.read('tools/notify/dist/commands.json'), COMMAND_SCHEMA);
  });

  test('packing builds first, so a package is never empty or stale', () => {
    author.replace('tools/notify/src/index.ts', "name: 'notify',", "name: 'notify',\n  commands: './commands.json',");
    author.write({ 'tools/files/dist/deleted.js': '' });
    assert.not.ok(author.has('tools/report/dist'));
    for (const name of ['files', 'docs', 'notify', 'report']) pack(name);
    assert.equal(contentsOf('files'), ['dist/index.d.ts', 'dist/index.js', 'package.json']);
    assert.equal(contentsOf('locus-plugin-report'), [
      'dist/index.d.ts',
      'dist/index.js',
      'dist/render/entities.hbs',
      'dist/render/index.d.ts',
      'dist/render/index.js',
      'package.json',
    ]);
  });

  test("a fresh clone of the author's workspace runs the plugins from their source", () => {
    author.write({
      'apps/demo/Locus.toml': toml('app', 'demo'),
      'apps/demo/main.locus': entity('Note') + WORKFLOW,
    });
    author.commit();
    const clone = author.clone('clone');
    clone.exec('locus build --src apps/demo');
    assert.is(clone.read('apps/demo/generated/entities.ts'), 'export const entities = ["Note"];\n');
    assert.not.ok(clone.has('tools/report/dist'));
  });

  test('the packages of all templates work in another workspace', () => {
    const plugins = ['files', 'acme-notify', 'locus-plugin-report'].map(tarball);
    // The lockfile keeps the old release of a plugin's dependency, so that a later test has something to update.
    const packages = [
      NX,
      'handlebars@4.7.7',
      ...[compiler, ...plugins].map(vendored),
      `manual@${vendored(tarball('docs'))}`,
    ];
    user = new InstalledWorkspace(packages, manager, 'user', vendorFiles([compiler, ...plugins, tarball('docs')]));
    user.manage('remove handlebars');
    editJson(user, 'nx.json', { pluginsConfig: { '@nx/js': { projectsAffectedByDependencyUpdates: 'auto' } } });
    nx(user, 'g @locus/nx:app apps/shop --no-interactive');
    user.write({
      '.gitignore': 'node_modules\n.nx\n.locus\ngenerated\n',
      '.prettierrc': { singleQuote: true },
      'apps/shop/src/greet.locus': WORKFLOW,
      'apps/shop/locus.plugins.json': ['files', '@acme/notify'],
      'apps/blog/Locus.toml': toml('app', 'blog'),
      'apps/blog/main.locus': entity('Post'),
      'apps/blog/locus.plugins.json': ['locus-plugin-report'],
      'apps/wiki/Locus.toml': toml('app', 'wiki'),
      'apps/wiki/main.locus': entity('Article'),
      'apps/wiki/locus.plugins.json': ['manual'],
    });
    nx(user, 'run-many -t locus-build -p shop wiki');
    assert.match(user.read('apps/shop/generated/files/files.json'), 'routes/note.ts');
    assert.is(user.read('apps/wiki/generated/docs/entities.md'), '## Article\n\n- title\n');
  });

  test("an installed plugin's step runs in a bundle, away from the workspace", async () => {
    user.replace('apps/shop/Locus.toml', '# public = true', 'public = true');
    user.exec('locus db migrate start --src apps/shop');
    runTarget(user, 'shop:locus-bundle');
    const deployed = new Sandbox();
    cpSync(user.path('apps/shop/dist'), deployed.path('dist'), { recursive: true });
    const server = await Server.start(deployed, ['dist/server.js']);
    await server.must('POST /api/note', { text: 'live' });
    await server.printed(/\[Greet notify\] Hello from a package/);
    assert.is(await server.stop(), 0);
  });

  test('a plugin that uses prettier needs no inputs by hand, and CI gets its output from the remote cache', () =>
    withRemoteCache((cache) => {
      const first = attemptTarget(user, 'blog:locus-build', { ...cache, ...TERMINAL });
      assert.is(first.status, 1, first.output);
      assert.match(first.output, 'undeclared-input');
      assert.match(first.output, 'locus.inputs.json');
      assert.not.match(runTarget(user, 'blog:locus-build', { ...cache, ...TERMINAL }), CACHED);
      assert.is(user.read('apps/blog/generated/entities.ts'), "export const entities = ['Post'];\n");
      user.commit();

      const job = user.clone('runner/work/another place');
      const env = { ...cache, ...CI };
      assert.match(runTarget(job, 'blog:locus-build', env), '[remote cache]');
      assert.not.ok(job.has('apps/blog/.locus'), 'the compiler ran');
      assert.equal(job.snapshot('apps/blog/generated'), user.snapshot('apps/blog/generated'));
      job.exec('locus inputs --check', env);
      nx(job, 'sync:check', env);

      job.write({ '.prettierrc': { semi: false } });
      assert.not.match(runTarget(job, 'blog:locus-build', env), CACHED);
      assert.is(job.read('apps/blog/generated/entities.ts'), 'export const entities = ["Post"]\n');
    }));

  /** Runs the package manager, checks that it changes only these files, and gives the projects that the commit affects. */
  function affectedBy(line, files = []) {
    user.manage(line);
    user.commit();
    const changed = user.must('git', wordsOf('diff --name-only HEAD~1')).stdout.trim().split('\n');
    assert.equal(changed.sort(), [manager === 'npm' ? 'package-lock.json' : 'pnpm-lock.yaml', ...files].sort());
    return JSON.parse(nx(user, 'show projects --affected --base=HEAD~1 --head=HEAD --json')).sort();
  }

  test('a package that no plugin loads affects only an app that reads package.json', () => {
    user.commit();
    // prettier looks for its settings in package.json.
    assert.equal(affectedBy('add -D is-number@7.0.0', ['package.json']), ['blog']);
    assert.match(runTarget(user, 'wiki:locus-build'), CACHED);
  });

  test("an update of a plugin's dependency affects only the app that loads the plugin", () => {
    assert.equal(affectedBy('update handlebars'), ['blog']);
  });

  test('a new tarball of a plugin affects only the app that loads it, also under an alias', () => {
    author.replace('tools/docs/src/index.ts', '## ', '# ');
    pack('docs');
    user.write(vendorFiles([tarball('docs')]));
    assert.equal(affectedBy(`add -D manual@${vendored(tarball('docs'))}`, ['vendor/docs-0.1.0.tgz']), ['wiki']);
    runTarget(user, 'wiki:locus-build');
    assert.is(user.read('apps/wiki/generated/docs/entities.md'), '# Article\n\n- title\n');
  });

  test.run();
}
