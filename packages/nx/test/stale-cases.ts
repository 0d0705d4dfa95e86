// One app for each kind of change, so that a single run of Nx tries them all.
import { renameSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, toml } from '../../../tools/testing/sandbox.ts';

const reading = (code) => `import fs from 'node:fs';
export default {
  plugins: [{ name: 'reader', buildStart(ctx) { ctx.writeArtifact('seen.txt', String(${code})); } }],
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

/** Paths are from the app. `declares` marks a read that has to be declared. */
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
    declares: true,
    files: { 'locus.plugins.js': reading("fs.readFileSync('data/x.csv')"), '../../data/x.csv': 'old' },
    change: unseen('../../data/x.csv', 'old', 'new'),
  },
  'far-file': {
    declares: true,
    files: { 'locus.plugins.js': reading("fs.readFileSync('../far/x.csv')"), '../../../far/x.csv': 'old' },
    change: unseen('../../../far/x.csv', 'old', 'new'),
  },
  'ignored-file': {
    declares: true,
    files: { 'locus.plugins.js': reading("ctx.readFile('private/x.csv')"), 'private/x.csv': 'old' },
    change: unseen('private/x.csv', 'old', 'new'),
  },
  listing: {
    declares: true,
    files: { 'locus.plugins.js': reading("fs.readdirSync('icons')"), '../../icons/a.svg': '' },
    change: writing('../../icons/b.svg', ''),
  },
  absent: {
    declares: true,
    files: { 'locus.plugins.js': reading("fs.existsSync(ctx.projectRoot + '/flag')") },
    change: writing('flag', ''),
  },
  variable: { declares: true, files: { 'locus.plugins.js': reading('process.env.COLOUR') }, change() {} },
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

  test('a read that the key lacks stops the build, with the line that declares it', () => {
    const { output } = workspace.nx('run-many -t locus-build');
    const fixes = [...output.matchAll(/Add this beside 'plugins' in (apps\/(.+?)\/\S+), .*\n\s*(inputs: .*)/g)];
    assert.equal(
      [...new Set(fixes.map(([, , name]) => name))].sort(),
      namesOf(({ declares }) => declares),
      output,
    );
    for (const [file, line] of new Map(fixes.map(([, config, , text]) => [config, text])))
      workspace.replace(file, '  plugins:', `  ${line},\n  plugins:`);
    assert.equal(
      workspace.rebuilt(),
      namesOf(({ declares }) => declares),
    );
  });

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
