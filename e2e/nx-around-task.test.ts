// What Nx does before and after a task: other tasks that write its inputs, and hits that replace its output.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../tools/testing/sandbox.ts';

const CI = { CI: 'true' };
const app = (folder, name = folder) => ({
  [`${folder}/Locus.toml`]: toml('app', name),
  [`${folder}/a.locus`]: entity('Apple'),
});
const copying = (from, to) => `node -e "fs.cpSync('${from}', '${to}', { recursive: true })"`;
const reader = (members) =>
  `export default [{ name: 'p', ${members} buildStart(ctx) { ctx.writeArtifact('v.txt', ctx.readFile('data.txt')); } }];`;

test('a build follows an input that an earlier task rewrites, whether that declares its outputs or not', () => {
  const rewritten = (name, members, outputs) => ({
    ...app(name),
    [`${name}/spec.txt`]: 'one',
    [`${name}/data.txt`]: 'one',
    [`${name}/locus.plugins.js`]: reader(members),
    [`${name}/project.json`]: {
      targets: {
        gen: { command: copying(`${name}/spec.txt`, `${name}/data.txt`), outputs },
        'locus-build': { dependsOn: ['gen'] },
      },
    },
  });
  const workspace = new NxWorkspace({
    ...rewritten('declared', "inputs: { files: ['data.txt'] },"),
    ...rewritten('output', '', ['{projectRoot}/data.txt']),
    ...rewritten('recorded', ''),
    'recorded/locus.inputs.json': { version: 1, files: ['data.txt'] },
  });
  for (const text of ['one', 'two', 'one']) {
    for (const name of ['declared', 'output', 'recorded']) workspace.write({ [`${name}/spec.txt`]: text });
    workspace.rebuilt(CI);
    for (const name of ['declared', 'output', 'recorded'])
      assert.is(workspace.read(`${name}/generated/v.txt`), text, name);
  }
});

test('a result is not kept where the key was taken before an input changed', () => {
  const workspace = new NxWorkspace({
    ...app('app'),
    'app/spec.txt': 'two',
    'app/data.txt': 'one',
    'app/locus.plugins.js': reader(''),
    'app/project.json': {
      targets: {
        gen: { command: copying('app/spec.txt', 'app/data.txt') },
        'locus-build': { dependsOn: ['gen'], inputs: ['default'] },
      },
    },
  });
  const { status, output } = workspace.nx('run app:locus-build');
  assert.is(status, 1);
  assert.match(output, /input-changed.*dependentTasksOutputFiles.*\n.*app\/data\.txt/);
});

test('nor where an input changes while a batch is still running, after which Nx takes the key', () => {
  const after = (project) => ({ targets: { 'locus-build': { dependsOn: [`${project}:locus-build`] } } });
  const workspace = new NxWorkspace({
    ...app('first'),
    ...app('second'),
    ...app('third'),
    'second/project.json': after('first'),
    'third/project.json': after('second'),
    'third/locus.plugins.js': `import fs from 'node:fs';
      export default [{ name: 'editor', buildStart() { fs.writeFileSync('second/a.locus', ${JSON.stringify(entity('Melon'))}); } }];`,
  });
  assert.match(
    workspace.nx('run-many -t locus-build').output,
    'second:locus-build has to run again, as a.locus changed',
  );
  succeeded(workspace.nx('run second:locus-build'));
  assert.ok(workspace.has('second/generated/routes/melon.ts'));
});

test("a fresh clone builds a plugin's dist first, and follows it", () => {
  const source = (text) => `import word from 'word'; import fs from 'node:fs';
    export default { name: 'built', inputs: { env: ['TONE'] }, buildStart(ctx) {
      ctx.writeArtifact('v.txt', ['${text}', word, process.env.TONE, fs.readFileSync(new URL('t.txt', import.meta.url))].join());
    } };`;
  const workspace = new NxWorkspace({
    '.gitignore': 'node_modules\n.nx\ngenerated\ndist\n',
    ...app('app'),
    'app/locus.plugins.json': ['built'],
    'app/project.json': { targets: { 'locus-build': { dependsOn: ['^build'] } } },
    'tools/built/package.json': { name: 'built', type: 'module', main: 'dist/index.js' },
    'tools/built/project.json': {
      name: 'built',
      targets: { build: { command: copying('tools/built/lib', 'tools/built/dist') } },
    },
    'tools/built/lib/index.js': source('one'),
    'tools/built/lib/t.txt': 't',
    'node_modules/word/package.json': { name: 'word', version: '1.0.0' },
    'node_modules/word/index.js': "module.exports = 'w';",
  }).link('node_modules/built', '../tools/built');
  const built = (env) => {
    succeeded(workspace.nx('run app:locus-build', { ...CI, ...env }));
    return workspace.read('app/generated/v.txt');
  };
  assert.is(built({ TONE: 'low' }), 'one,w,low,t');
  workspace.write({ 'tools/built/lib/index.js': source('two') });
  assert.is(built({ TONE: 'low' }), 'two,w,low,t');
  workspace.remove('tools/built/dist');
  assert.is(built({ TONE: 'high' }), 'two,w,high,t');
});

test('an earlier state comes back, whatever the path of a project or its output is like', () => {
  const folders = { group: '(group)/app', id: 'x/[id]', braces: 'x/{b}', bang: 'x/a!+@(b)', linked: 'linked' };
  const workspace = new NxWorkspace({ 'store/.gitkeep': '' }).link('linked/generated', '../store');
  for (const [name, folder] of Object.entries(folders))
    workspace.write({ ...app(folder, name), [`${folder}/locus.plugins.js`]: reader("inputs: { files: ['*.txt'] },") });
  for (const text of ['one', 'two', 'one']) {
    for (const folder of Object.values(folders))
      workspace.write({ [`${folder}/data.txt`]: text, [`${folder}/public/a.txt`]: text });
    workspace.rebuilt(CI);
    for (const folder of Object.values(folders))
      for (const file of ['v.txt', 'public/a.txt'])
        assert.is(workspace.read(`${folder}/generated/${file}`), text, folder);
  }
  const { output } = workspace.nx('run-many -t locus-build --output-style=static');
  assert.match(output, 'linked:locus-build is not cached: linked/generated is a link');
  assert.match(output, 'braces:locus-build is not cached: Nx cannot store x/{b}/generated');
  assert.equal(workspace.rebuilt(), ['braces', 'linked']);
});

test('no hit deletes a file that no build wrote', () => {
  const workspace = new NxWorkspace({
    ...app('app'),
    ...app('direct'),
    'direct/locus.plugins.js': `import fs from 'node:fs';
      export default [{ name: 'p', buildEnd(ctx) { fs.writeFileSync(ctx.projectRoot + '/generated/direct.txt', ''); } }];`,
    'app/project.json': { targets: { 'locus-build': { configurations: { other: { outputPath: 'app/src' } } } } },
    'app/src/theirs.ts': '',
  });
  workspace.rebuilt();
  workspace.write({ 'app/generated/mine.ts': 'mine' });
  assert.match(workspace.nx('run app:locus-build').output, 'is not cached: no build wrote mine.ts in app/generated');
  assert.equal(workspace.rebuilt(), ['app']);
  assert.is(workspace.read('app/generated/mine.ts'), 'mine');

  workspace.remove('app/generated/mine.ts');
  const { status, output } = workspace.nx('run app:locus-build:other');
  assert.is(status, 1);
  assert.match(output, 'Nx caches app:locus-build:other, but no build wrote theirs.ts in app/src');
});

test("--verbose shows a plugin's stack and cause", () => {
  const workspace = new NxWorkspace({
    ...app('app'),
    'app/locus.plugins.js':
      "const cause = new Error('deep' + 'down');\n\n\n\nexport default [{ name: 'p', setup() { throw new Error('no', { cause }); } }];",
  });
  assert.match(workspace.nx('run app:locus-build --verbose').output, /deepdown[^]*locus\.plugins\.js:1:/);
});

test.run();
