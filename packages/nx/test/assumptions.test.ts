// Where this package has to do as Nx does, it is held against Nx itself.
import { findMatchingProjects } from 'nx/src/utils/find-matching-projects';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { Sandbox, entity, toml, wordsOf } from '../../../tools/testing/sandbox.ts';
import { fingerprintCommand } from '../inputs/commands.ts';
import { matchingProjects } from '../inputs/project-patterns.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';

const RULES = {
  '.gitignore': 'outside.ts\n',
  'repo/.gitignore': 'parent.ts\n/anchored.ts\nws/sub/anchored.ts\ntaken-back.ts\n!global.ts\n',
  'repo/ws/.gitignore': '\ufeffown.ts\r\n!taken-back.ts\r\nbuild\r\nkept\r\n',
  'repo/ws/.nxignore': 'nx.ts\n!kept\n',
  'repo/ws/.ignore': 'other-tool.ts\n',
  'repo/ws/sub/.gitignore': '!nx.ts\n!own.ts\n',
  'home/.config/git/ignore': 'global.ts\n',
  'home/named': 'named.ts\n',
};
const NAMES = `outside.ts parent.ts anchored.ts taken-back.ts global.ts named.ts own.ts nx.ts other-tool.ts excluded.ts
  Build/a.ts kept/a.ts .yarn/cache/a.ts .nx/cache/a.ts .nx/a.ts`.split(/\s+/);
const PATHS = NAMES.flatMap((name) => [name, `sub/${name}`]);
const LIST_INDEX = `const { WorkspaceContext } = require('${REPOSITORY}node_modules/nx/dist/src/native');
  Promise.resolve(new WorkspaceContext(process.cwd(), '../../index').allFileData())
    .then((files) => console.log(files.map(({ file }) => file).join('\\n')));`;

const LAYOUTS = {
  'inside a repository': { 'repo/.git/info/exclude': 'excluded.ts\n' },
  'at the root of a repository': { 'repo/ws/.git/info/exclude': 'excluded.ts\n' },
  'in no repository': {},
  "of a user who names git's ignore file": { 'home/.gitconfig': '[core]\n\texcludesFile = ~/named\n' },
};
for (const [layout, files] of Object.entries(LAYOUTS)) {
  test(`the files that count as ignored are those that Nx leaves out, in a workspace ${layout}`, () => {
    const sandbox = new Sandbox({
      ...RULES,
      ...files,
      ...Object.fromEntries(PATHS.map((at) => [`repo/ws/${at}`, ''])),
    });
    const env = { HOME: sandbox.path('home'), XDG_CONFIG_HOME: '', GIT_CONFIG_GLOBAL: '' };
    const indexed = sandbox.must(process.execPath, ['-e', LIST_INDEX], env, 'repo/ws').stdout.split('\n');
    const { HOME } = process.env;
    Object.assign(process.env, env);
    const workspace = new WorkspaceFiles(sandbox.path('repo/ws'));
    const ignored = PATHS.filter((path) => workspace.isIgnored(path));
    Object.assign(process.env, { HOME });
    assert.equal(
      ignored,
      PATHS.filter((path) => !indexed.includes(path)),
    );
  });
}

test("an input's projects are those that Nx picks", () => {
  const projects = [
    ['shop', 'apps/shop', ['web']],
    ['models', 'libs/models', ['scope:data']],
    ['@my/more', 'libs/more', []],
  ];
  const nodes = Object.fromEntries(projects.map(([name, root, tags]) => [name, { name, data: { root, tags } }]));
  for (const line of [
    '*',
    'm*',
    '* !models',
    '!shop !models',
    'tag:scope:*',
    '!tag:web',
    'libs/* !@my/more',
    'directory:apps/*',
  ])
    assert.equal(
      matchingProjects(wordsOf(line), nodes).sort(),
      findMatchingProjects(wordsOf(line), nodes).sort(),
      line,
    );
});

test('an ignore rule in another case hides no library from the command', () => {
  const sandbox = new Sandbox({
    'nx.json': {},
    '.gitignore': 'build\n',
    'app/a.locus': 'import "tools"',
    'Build/Locus.toml': toml('library', 'tools'),
    'Build/a.locus': entity('Tool'),
  });
  sandbox.build('--src app');
  assert.ok(sandbox.has('app/generated/validation/Tool.ts'));
});

test('a runtime input prints the same each time, though Node has a warning to give', () => {
  const workspace = new NxWorkspace({ 'a.txt': 'a', 'warn.cjs': "process.emitWarning('old');" });
  const [, ...args] = wordsOf(fingerprintCommand({ kind: 'glob', subjects: ['a.txt'] }, workspace.root));
  const { output } = workspace.must(process.execPath, args, { NODE_OPTIONS: '--require ./warn.cjs' });
  assert.match(output, /^[\da-f]{32}\n$/);
});

test("a plugin sees only those variables of .env files that Nx has hashed, and an imported configuration's edit", () => {
  const tone =
    "export default { name: 'p', buildStart: (ctx) => ctx.writeArtifact('tone.txt', `${ctx.env('TONE')}`) };";
  const workspace = new NxWorkspace({
    'tone.js': tone,
    'locus.plugins.json': { $import: './shared/plugins.yaml', inputs: { env: ['TONE'] } },
    'shared/plugins.yaml': 'plugins: [./tone.js]',
    'wide/Locus.toml': toml('app', 'wide'),
    'wide/.env': Buffer.from('\ufeffTONE=wide', 'utf16le'),
    'old/Locus.toml': toml('app', 'old'),
    'old/.env': Buffer.from('# caf\xe9\nTONE=old', 'latin1'),
  });
  workspace.rebuilt();
  assert.equal(
    [workspace.read('wide/generated/tone.txt'), workspace.read('old/generated/tone.txt')],
    ['undefined', 'old'],
  );
  assert.equal(workspace.write({ 'shared/plugins.yaml': 'plugins: []' }).rebuilt(), ['old', 'wide']);
});

test.run();
