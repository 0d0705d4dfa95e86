// One app for each kind of change, so that a single run of Nx tries them all.
import { mkdirSync, renameSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, toml } from '../../../tools/testing/sandbox.ts';

const reading = (code, members = '') => `import fs from 'node:fs';
export default {
  plugins: [{ name: 'reader', ${members} buildStart(ctx) { ctx.writeArtifact('seen.txt', String(${code})); } }],
};`;
const writer =
  "import { word } from './helper.js'; export default (options) => ({ name: 'p', buildStart(ctx) { ctx.writeArtifact('p.txt', word + 'a' + options.level); } });";
const local = {
  'locus.plugins.json': { plugins: [['./plugin.ts', { level: 1 }]] },
  'plugin.ts': writer,
  'helper.ts': "export const word = 'old';",
};
const unseen = (file, from, to) => (workspace, at) => workspace.replaceUnseen(at(file), from, to);
const writing = (file, text) => (workspace, at) => workspace.write({ [at(file)]: text });

/** Paths are from the app. `records` is what its locus.inputs.json has to hold. */
const CASES = {
  edited: { change: unseen('a.locus', 'Apple', 'Melon') },
  added: { change: writing('deep/c.locus', entity('Cherry')) },
  renamed: { change: (workspace, at) => renameSync(workspace.path(at('a.locus')), workspace.path(at('z.locus'))) },
  deleted: { change: (workspace, at) => workspace.remove(at('b.locus')) },
  'library-of-library': {
    files: {
      'c.locus': 'import "one"',
      '../../one/Locus.toml': toml('library', 'one'),
      '../../one/a.locus': 'import "two"',
      '../../two/Locus.toml': toml('library', 'two'),
      '../../two/a.locus': entity('Deep'),
    },
    change: unseen('../../two/a.locus', 'Deep', 'Down'),
  },
  'ignored-edited': {
    files: { 'private/c.locus': entity('Cherry') },
    change: unseen('private/c.locus', 'Cherry', 'Citrus'),
  },
  'ignored-added': { change: writing('private/c.locus', entity('Cherry')) },
  'linked-file': {
    files: { '../../../far/c.locus': entity('Cherry') },
    links: { 'c.locus': '../../../far/c.locus' },
    change: unseen('../../../far/c.locus', 'Cherry', 'Citrus'),
  },
  'linked-folder': {
    files: { '../../common/c.locus': entity('Cherry') },
    links: { common: '../../common' },
    change: writing('../../common/d.locus', entity('Date')),
  },
  plugin: { files: local, change: unseen('plugin.ts', "'a'", "'b'") },
  helper: { files: local, change: unseen('helper.ts', 'old', 'new') },
  options: { files: local, change: unseen('locus.plugins.json', '1', '2') },
  'new-configuration': { change: writing('locus.plugins.js', reading('1')) },
  version: {
    files: {
      'locus.plugins.json': ['installed'],
      '../../node_modules/installed/package.json': { name: 'installed', version: '1.0.0' },
      '../../node_modules/installed/index.js':
        "module.exports = { name: 'i', buildStart(ctx) { ctx.writeArtifact('i.txt', require('./package.json').version); } };",
    },
    change: unseen('../../node_modules/installed/package.json', '1.0.0', '1.0.1'),
  },
  'other-file': {
    records: { files: ['../../data/x.csv'] },
    files: { 'locus.plugins.js': reading("fs.readFileSync('data/x.csv')"), '../../data/x.csv': 'old' },
    change: unseen('../../data/x.csv', 'old', 'new'),
  },
  'far-file': {
    records: { files: ['.../far/x.csv'] },
    files: { 'locus.plugins.js': reading("fs.readFileSync('../far/x.csv')"), '../../../far/x.csv': 'old' },
    change: unseen('../../../far/x.csv', 'old', 'new'),
  },
  'ignored-file': {
    records: { files: ['private/x.csv'] },
    files: { 'locus.plugins.js': reading("ctx.readFile('private/x.csv')"), 'private/x.csv': 'old' },
    change: unseen('private/x.csv', 'old', 'new'),
  },
  listing: {
    records: { globs: ['../../icons/*'] },
    files: { 'locus.plugins.js': reading("fs.readdirSync('icons')"), '../../icons/a.svg': '' },
    change: writing('../../icons/b.svg', ''),
  },
  absent: {
    records: { files: ['flag'] },
    files: { 'locus.plugins.js': reading("fs.existsSync(ctx.projectRoot + '/flag')") },
    change: writing('flag', ''),
  },
  'absent-then-link': {
    records: { files: ['flag'] },
    files: { 'locus.plugins.js': reading("fs.existsSync(ctx.projectRoot + '/flag')") },
    change: (workspace, at) => workspace.link(at('flag'), 'a.locus'),
  },
  'absent-then-folder': {
    records: { files: ['flag'] },
    files: { 'locus.plugins.js': reading("fs.existsSync(ctx.projectRoot + '/flag')") },
    change: writing('flag/a.txt', ''),
  },
  'listed-and-read': {
    records: { globs: ['notes/*'] },
    files: {
      'locus.plugins.js': reading(
        "fs.readdirSync(ctx.projectRoot + '/notes').map((name) => ctx.readFile('notes/' + name))",
      ),
      'notes/.hidden': 'old',
    },
    change: unseen('notes/.hidden', 'old', 'new'),
  },
  'empty-folder-listed': {
    records: { globs: ['notes/**/*'] },
    files: {
      'locus.plugins.js': reading("fs.readdirSync(ctx.projectRoot + '/notes', { recursive: true })"),
      'notes/a/b.txt': '',
    },
    change: (workspace, at) => mkdirSync(workspace.path(at('notes/a/empty'))),
  },
  'link-repointed': {
    records: { files: ['now.txt'] },
    files: { 'locus.plugins.js': reading("ctx.readFile('now.txt')"), '1.txt': 'one', '2.txt': 'two' },
    links: { 'now.txt': '1.txt' },
    change(workspace, at) {
      workspace.remove(at('now.txt'));
      workspace.link(at('now.txt'), '2.txt');
    },
  },
  'odd-name': {
    records: { files: ['a,b [1].txt'] },
    files: { 'locus.plugins.js': reading("ctx.readFile('a,b [1].txt')"), 'a,b [1].txt': 'old' },
    change: unseen('a,b [1].txt', 'old', 'new'),
  },
  'optional-package': {
    records: {
      files: ['../../tsconfig.base.json', '../../tsconfig.json', '../tsconfig.json', 'tsconfig.json'],
      packages: ['extra'],
    },
    files: {
      'locus.plugins.js': reading(
        "(() => { try { return require(['ext', 'ra'].join('')); } catch { return 'none'; } })()",
      ),
    },
    change: (workspace) =>
      workspace.write({
        'node_modules/extra/package.json': { name: 'extra' },
        'node_modules/extra/index.js': 'module.exports = 1;',
      }),
  },
  'optional-sum': {
    files: {
      'locus.plugins.js': reading(
        "(() => { try { return require('./ext' + 'ra.json'); } catch { return 'none'; } })()",
      ),
    },
    change: writing('extra.json', '1'),
  },
  'in-nested-project': {
    records: { files: ['inner/a.txt'] },
    files: {
      'locus.plugins.js': reading("ctx.readFile('inner/a.txt')"),
      'inner/Locus.toml': toml('library', 'inner'),
      'inner/a.locus': entity('In'),
      'inner/a.txt': 'old',
    },
    change: unseen('inner/a.txt', 'old', 'new'),
  },
  'declared-by-plugin': {
    files: {
      'locus.plugins.js': reading(
        "fs.readdirSync(ctx.projectRoot + '/prices').map((name) => name.endsWith('.csv') ? ctx.readFile('prices/' + name) : name)",
        "inputs: { files: ['prices/*.csv'] },",
      ),
      'prices/a.csv': 'old',
    },
    change: writing('prices/README', ''),
  },
  'declared-deep': {
    files: {
      'locus.plugins.js': reading("ctx.readFile('private/a.md')", "inputs: { files: ['**/*.md'] },"),
      'private/a.md': 'old',
    },
    change: unseen('private/a.md', 'old', 'new'),
  },
  'own-project': {
    files: {
      'locus.plugins.json': ['../../tools/templated/src/index.js'],
      '../../tools/templated/project.json': { name: 'templated' },
      '../../tools/templated/src/page.hbs': 'old',
      '../../tools/templated/src/index.js':
        "import fs from 'node:fs'; export default { name: 't', buildStart(ctx) { ctx.writeArtifact('t.txt', fs.readFileSync(new URL('page.hbs', import.meta.url), 'utf8')); } };",
    },
    change: unseen('../../tools/templated/src/page.hbs', 'old', 'new'),
  },
  baseline: {
    files: {
      'locus.plugins.js':
        "export default [{ name: 'p', onAfterGenerate({ meta }, ctx) { ctx.writeArtifact('p.txt', String('pluginPerfDiff' in meta)); } }];",
    },
    change: writing('.locus_plugin_perf.json', { version: 1, plugins: {} }),
  },
  'record-unchanged': {
    restored: true,
    records: { files: ['a.txt'] },
    files: { 'locus.plugins.js': reading("ctx.readFile('a.txt')"), 'a.txt': 'a', 'b.txt': 'old' },
    change: writing('b.txt', 'new'),
  },
  variable: { records: { env: ['COLOUR'] }, files: { 'locus.plugins.js': reading('process.env.COLOUR') }, change() {} },
  'output-deleted': { restored: true, change: (workspace, at) => workspace.remove(at('generated/server.ts')) },
  'output-edited': {
    restored: true,
    change: (workspace, at) => workspace.replace(at('generated/server.ts'), 'import', 'imqort'),
  },
  readme: { restored: true, change: writing('README.md', 'Hello') },
};

export function testStaleness(daemon) {
  const workspace = new NxWorkspace({ '.gitignore': 'node_modules\n.nx\ngenerated\nprivate\n' }, { daemon });
  const cases = Object.entries(CASES).map(([name, entry]) => ({
    name,
    at: (file) => `apps/${name}/${file}`,
    ...entry,
  }));
  const namesOf = (filter) =>
    cases
      .filter(filter)
      .map(({ name }) => name)
      .sort();
  const changed = { COLOUR: 'red' };
  for (const { name, at, files, links = {} } of cases) {
    for (const [file, content] of Object.entries({
      'Locus.toml': toml('app', name),
      'a.locus': entity('Apple'),
      'b.locus': entity('Berry'),
      ...files,
    })) {
      workspace.write({ [at(file)]: content }).pinTime(at(file));
    }
    for (const [file, target] of Object.entries(links)) workspace.link(at(file), target);
  }

  let firstDaemon;
  if (daemon) test.before(() => (firstDaemon = workspace.daemonProcessId()));

  test('a read that the key lacks is recorded and stops the build, and the next run passes', () => {
    assert.is(workspace.nx('run-many -t locus-build').status, 1);
    const recorded = cases.filter(({ at }) => workspace.has(at('locus.inputs.json')));
    assert.equal(
      Object.fromEntries(recorded.map(({ name, at }) => [name, JSON.parse(workspace.read(at('locus.inputs.json')))])),
      Object.fromEntries(cases.flatMap(({ name, records }) => (records ? [[name, { version: 1, ...records }]] : []))),
    );
    assert.equal(
      workspace.rebuilt(),
      namesOf(({ records }) => records),
    );
  });

  test('locus inputs finds the same records', () =>
    assert.match(workspace.locus('inputs --check', workspace.env).output, 'The records are up to date'));

  test('with nothing changed, all are hits', () => assert.equal(workspace.rebuilt(), []));

  test('exactly the apps whose inputs changed are built again', () => {
    for (const { change, at } of cases) change(workspace, at);
    assert.equal(workspace.rebuilt(changed), [...namesOf(({ restored }) => !restored), 'one', 'two'].sort());
  });

  for (const { name, at } of cases) {
    test(`'${name}' equals a clean build`, () =>
      assert.equal(workspace.snapshot(at('generated')), workspace.cleanBuild(at(''), changed)));
  }

  test('going back to an earlier state is a hit that leaves nothing of the later one', () => {
    workspace.remove('apps/added/deep');
    assert.equal(workspace.rebuilt(changed), []);
    assert.equal(workspace.snapshot('apps/added/generated'), workspace.cleanBuild('apps/added'));
  });

  test('an edit right after a run is seen', () => {
    workspace.pinTime('apps/ignored-added/private/c.locus');
    workspace.rebuilt(changed);
    workspace.replaceUnseen('apps/ignored-added/private/c.locus', 'Cherry', 'Citrus');
    workspace.replaceUnseen('apps/edited/a.locus', 'Melon', 'Lemon');
    assert.equal(workspace.rebuilt(changed), ['edited', 'ignored-added']);
  });

  // Nx stops it when an ignore file appears, and a command that is talking to it then fails.
  if (daemon) test('no build has stopped the daemon', () => assert.is(workspace.daemonProcessId(), firstDaemon));

  test.run();
}
