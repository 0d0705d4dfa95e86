// Plugins that count on bridge. itself: on its paths, its types of file, and its parsed JSON.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { Sandbox } from '../../../tools/testing/sandbox.ts';

const configuration = (plugins, roots = ['public', 'BP']) =>
  `export default { assets: { roots: ${JSON.stringify(roots)} }, plugins: [${plugins.map((members, index) => `{ name: 'p${index}', ${members} }`).join()}] };`;
function project(files, ...plugins) {
  const roots = [...new Set(Object.keys(files).map((file) => file.split('/')[0]))];
  return new Sandbox({ 'home.locus': 'page Home { }', 'locus.plugins.js': configuration(plugins, roots), ...files });
}
const output = (sandbox, file) => sandbox.read(`generated/${file}`);
const outputJson = (sandbox, file) => JSON.parse(output(sandbox, file));

/** Gives each entity the fields of the one that it `extends`, and leaves out those that are `abstract`. */
const INHERIT = `files: ({ fileType }) => ({
  ignore: (path) => fileType.getId(path) !== 'entity',
  registerAliases: (_, { id }) => [id],
  require: (_, data) => data?.extends,
  transform: (_, { extends: base, ...own }, required) => ({ ...required[base], abstract: undefined, ...own }),
  finalizeBuild: (_, data) => (data.abstract ? null : undefined),
})`;
const ENTITIES = {
  'BP/entities/animal.json': '{ "id": "animal", "abstract": true, "legs": 4 /* mostly */ }',
  'BP/entities/cow.json': '{ "id": "cow", "extends": "animal" }',
};

/** Makes a file for each entity, and knows it by the path that it has built. */
const SIDECARS = `files: async ({ projectRoot, fileSystem }) => {
  const entities = await fileSystem.allFiles(projectRoot + '/BP/entities');
  const made = new Map(entities.map((path) => [projectRoot + '/BP/ids/' + path.split('/').pop(), path]));
  return {
    include: () => [...made.keys()].map((path) => [path, { isVirtual: true }]),
    read: (path) => (made.has(path) ? {} : undefined),
    require: (path) => made.get(path),
    transform: (path, _, required) => (made.has(path) ? { of: required[made.get(path)]?.id } : undefined),
  };
}`;

test('a path that is built from projectRoot comes back as it was written', () => {
  const sandbox = project(
    { 'public/part.txt': 'one' },
    `files: ({ projectRoot }) => {
      const made = projectRoot + '/public/made.txt';
      const part = projectRoot + '/public/part.txt';
      return {
        include: () => [[made, { isVirtual: true }], [projectRoot + '/public/plain.txt', { isVirtual: true }]],
        read: (path) => ({ [made]: 'made', 'public/plain.txt': 'plain', 'public/part.txt': undefined })[path],
        require: (path) => (path === made ? [part] : []),
        transform: (path, text, required) => (path === made ? [text, required[part], Object.keys(required)].join() : text),
      };
    }`,
    "files: () => ({ read: async (path, handle) => (await handle.getFile()).text(), transform: (path, text) => (path === 'public/made.txt' ? text + '!' : text) })",
  );
  sandbox.build();
  assert.is(output(sandbox, 'public/made.txt'), 'made,one,public/part.txt!');
  assert.is(output(sandbox, 'public/plain.txt'), 'plain');
  sandbox.write({ 'public/part.txt': 'two' }).build();
  assert.is(output(sandbox, 'public/made.txt'), 'made,two,public/part.txt!');
});

test('a plugin that includes by way of projectRoot and looks for plain paths gets those in every hook', () => {
  const sandbox = project(
    { 'public/a.txt': '' },
    `files: ({ projectRoot }) => ({
      include: () => [projectRoot + '/extra/real.txt', [projectRoot + '/extra/made.txt', { isVirtual: true }]],
      transformPath: (path) => path.replace(/^extra/, 'moved'),
      read: (path) => (path.endsWith('.txt') ? 'from' : undefined),
      transform: (path, text) => text + ' ' + path,
    })`,
  );
  sandbox.write({ 'extra/real.txt': '' }).build();
  assert.equal(sandbox.snapshot('generated/moved'), {
    'made.txt': 'from extra/made.txt',
    'real.txt': 'from extra/real.txt',
  });
});

test('a plugin that ignores all but the path that it has built still makes its file', () => {
  const sandbox = project(
    { 'public/a.txt': '' },
    `files: ({ projectRoot }) => {
      const made = projectRoot + '/public/made.txt';
      return {
        include: () => [[made, { isVirtual: true }]],
        ignore: (path) => path !== made,
        transformPath: (path) => (path === made ? projectRoot + '/public/moved.txt' : path),
        read: () => 'made',
      };
    }`,
  );
  sandbox.build();
  assert.is(output(sandbox, 'public/moved.txt'), 'made');
  assert.not.ok(sandbox.has('generated/public/made.txt'));
});

test('with the setting, every path starts with projectRoot, and packPaths moves a pack', () => {
  const sandbox = project(
    { 'public/entities/a.txt': '', 'public/recipes/b.txt': '' },
    `bridge: { name: 'Farm', fileTypes: { recipe: 'public/recipes/*' } }, packPaths: { behaviorPack: 'public' },
    files: ({ projectRoot, projectConfig, fileType, packType, options }) => ({
      transformPath: (path) => (path === projectConfig.resolvePackPath('behaviorPack', 'entities/a.txt') ? projectRoot + '/BP/a.txt' : path),
      transform: (path) => [path, fileType.getId(path), packType.getId(path), options.mode].join(),
    })`,
    "files: () => ({ transform: (path, text) => text + ' ' + path })",
  );
  sandbox.build();
  assert.is(
    output(sandbox, 'public/a.txt'),
    'projects/Farm/BP/entities/a.txt,unknown,behaviorPack,production public/entities/a.txt',
  );
  assert.is(
    output(sandbox, 'public/recipes/b.txt'),
    'projects/Farm/BP/recipes/b.txt,recipe,behaviorPack,production public/recipes/b.txt',
  );
});

test('with the setting, hooks get parsed JSON, and a rebuild equals a clean build', () => {
  const untouched = '[1,   2] // as it was';
  const sandbox = project(
    { ...ENTITIES, 'BP/other.json': untouched },
    'files: () => ({ read: async (path, handle) => void (await handle.getFile()).size })',
    `bridge: true, ${INHERIT}`,
    `bridge: true, ${SIDECARS}`,
  );
  assert.is(sandbox.build().stderr, '');
  assert.equal(outputJson(sandbox, 'BP/entities/cow.json'), { id: 'cow', legs: 4 });
  assert.equal(outputJson(sandbox, 'BP/ids/cow.json'), { of: 'cow' });
  assert.is(output(sandbox, 'BP/other.json'), untouched);
  assert.not.ok(sandbox.has('generated/BP/entities/animal.json'));
  sandbox.replace('BP/entities/animal.json', '4', '3');
  sandbox.build();
  assert.equal(outputJson(sandbox, 'BP/entities/cow.json'), { id: 'cow', legs: 3 });
  sandbox.write({ 'BP/entities/hen.json': { id: 'hen' } }).build();
  assert.equal(outputJson(sandbox, 'BP/ids/hen.json'), { of: 'hen' });
  assert.equal(sandbox.snapshot(), sandbox.cleanBuild());
});

test('the setting works under Nx', () => {
  const files = { ...ENTITIES, 'Locus.toml': '[app]\nname = "app"\n', 'home.locus': 'page Home { }' };
  const workspace = new NxWorkspace({
    ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`app/${file}`, text])),
    'app/locus.plugins.js': configuration([`bridge: true, ${INHERIT}`, `bridge: true, ${SIDECARS}`], ['BP']),
  });
  assert.equal(workspace.rebuilt(), ['app']);
  workspace.replace('app/BP/entities/animal.json', '4', '3');
  assert.equal(workspace.rebuilt(), ['app']);
  assert.equal(JSON.parse(workspace.read('app/generated/BP/entities/cow.json')), { id: 'cow', legs: 3 });
});

const LATE_WRITER = `files: ({ projectRoot, outputFileSystem, compileFiles }) => {
  let round = 1;
  return {
    transform: (path, data) => (path.endsWith('cow.json') ? JSON.stringify({ had: data.id, round }) : undefined),
    async buildEnd() {
      const list = projectRoot + '/builds/dist/' + projectRoot.split('/')[1] + ' BP/list.json';
      await outputFileSystem.writeJson(list, [...(await outputFileSystem.readJson(list).catch(() => [])), 'added']);
      round = 2;
      await compileFiles([projectRoot + '/BP/entities/cow.json']);
    },
  };
}`;

test("bridge.'s output folder of a pack is the pack's own, and compileFiles starts a file again from its source", () => {
  const sandbox = project({ ...ENTITIES, 'BP/list.json': ['mine'] }, `bridge: true, ${LATE_WRITER}`);
  sandbox.build();
  assert.equal(outputJson(sandbox, 'BP/list.json'), ['mine', 'added']);
  assert.equal(outputJson(sandbox, 'BP/entities/cow.json'), { had: 'cow', round: 2 });
  assert.not.ok(sandbox.has('generated/projects'));
});

test('aliases, metadata and output paths of other files can be asked for', () => {
  const sandbox = project(
    ENTITIES,
    `bridge: true, files: ({ projectRoot, outputFileSystem, getAliasesWhere, getFileMetadata, getOutputPath, unlinkOutputFiles, addFileDependencies }) => {
      const [animal, cow] = ['animal', 'cow'].map((name) => projectRoot + '/BP/entities/' + name + '.json');
      return {
        transformPath: (path) => path.replace('cow', 'bull'),
        registerAliases: (_, { id }) => [id],
        load: (path) => void (path === animal && addFileDependencies(animal, [cow])),
        transform: (path, _, required) => void getFileMetadata(path).set('saw', required.cow?.id),
        async buildEnd() {
          await unlinkOutputFiles([animal]);
          await outputFileSystem.writeJson('facts.json', {
            aliases: getAliasesWhere((alias) => alias !== 'cow'), saw: getFileMetadata(animal).get('saw'), path: await getOutputPath(cow),
          });
        },
      };
    }`,
  );
  sandbox.build();
  assert.equal(outputJson(sandbox, 'facts.json'), {
    aliases: ['animal'],
    saw: 'cow',
    path: 'projects/app/BP/entities/bull.json',
  });
  assert.equal(Object.keys(sandbox.snapshot('generated/BP')), ['entities/bull.json']);
});

test('a plugin that lacks the setting is told so, in each build', () => {
  for (const [plugin, problem] of [
    ['files: ({ fileType }) => ({ ignore: (path) => fileType.getId(path) === "entity" })', "always gets 'unknown'"],
    [SIDECARS, 'requires BP/entities/animal.json, which no plugin reads'],
    [LATE_WRITER, "writes to 'builds/dist/undefined BP/list.json'"],
    ["files: ({ options }) => ({ ignore: () => options.mode === 'production' })", "expects the mode 'production'"],
    ['files: ({ projectRoot }) => ({ ignore: (path) => path.startsWith(`${projectRoot}/BP`) })', 'compares paths with'],
    ['files: () => ({ transform: (_, data) => data.list.length })', "It got the file's text"],
  ]) {
    const sandbox = project(ENTITIES, plugin);
    for (const source of ['page Home { }', 'page Start { }']) {
      const { stderr } = sandbox.write({ 'home.locus': source }).locus('build');
      assert.match(stderr, problem);
      assert.match(stderr, "add bridge: true beside its 'files'");
    }
  }
});

test('a hook that would encode the text of a JSON file again gets its value', () => {
  for (const [hooks, expected] of [
    ['finalizeBuild: (_, data) => JSON.stringify(data)', '{"title":"a"}'],
    [
      String.raw`finalizeBuild: (_, data) => JSON.stringify(data).replace(/.(?=")/g, (last) => (last === '\\' ? '' : last))`,
      '{"title":"a"}',
    ],
    ['transform: (_, data) => ({ ...data, n: 1 })', '{\n\t"title": "a",\n\t"n": 1\n}'],
    ['finalizeBuild: (_, text) => JSON.stringify(JSON.parse(text).title)', '"a"'],
    ['transform: (_, text) => text.toUpperCase()', '{ "TITLE": "A" }'],
  ]) {
    const sandbox = project({ 'public/a.json': '{ "title": "a" }' }, `files: () => ({ ${hooks} })`);
    assert.is(sandbox.build().stderr, '');
    assert.is(output(sandbox, 'public/a.json'), expected);
  }
});

test('a hook that means to give quoted text keeps its result', () => {
  const text = '{ "title": "{name}" }';
  for (const [hooks, file, expected] of [
    ['finalizeBuild: (_, text) => JSON.stringify(JSON.parse(text).title)', 'a.json', '"{name}"'],
    [`transform: (_, text) => '"title",' + text.length`, 'a.json', '"title",21'],
    [
      "transformPath: (path) => path + '.js', transform: (_, text) => JSON.stringify(text), finalizeBuild: (_, text) => 'export default ' + text",
      'a.json.js',
      `export default ${JSON.stringify(text)}`,
    ],
  ]) {
    const sandbox = project({ 'public/a.json': text }, `files: () => ({ ${hooks} })`);
    assert.is(sandbox.build().stderr, '');
    assert.is(output(sandbox, `public/${file}`), expected);
  }
});

test("a load hook that wants the file's handle gets it, also beside a read hook", () => {
  const direct = 'files: () => ({ load: async (path, file) => (await file.getFile()).name })';
  const byHelper =
    'files: () => { const open = (file) => file.getFile(); return { load: async (_, given) => (await open(given)).name }; }';
  const maker =
    "files: () => ({ include: () => [['public/b.txt', { isVirtual: true }]], read: (_, handle) => (handle ? undefined : 'made') })";
  for (const plugins of [[direct], [byHelper], [direct, maker]]) {
    const sandbox = project({ 'public/a.txt': 'text' }, ...plugins);
    sandbox.build();
    assert.is(output(sandbox, 'public/a.txt'), 'a.txt');
    if (plugins.includes(maker)) assert.is(output(sandbox, 'public/b.txt'), 'made');
  }
});

test('broken JSON is an error at its place, unless bridge.json leaves it out', () => {
  const files = { 'public/a.json': '{\n  "a": ?\n}', 'public/b.data': '[1]' };
  const hooks = 'files: () => ({ transform: (_, data) => (Array.isArray(data) ? String(data.length) : undefined) })';
  const { stderr, status } = project(files, `bridge: true, ${hooks}`).locus('build');
  assert.is(status, 1);
  assert.match(stderr, /cannot be parsed: invalid character '\?'[^]*public\/a\.json:2:8/);
  const sandbox = project(files, `bridge: { json: '**/*.data' }, ${hooks}`);
  sandbox.build();
  assert.is(output(sandbox, 'public/b.data'), '1');
});

test('a wrong setting is refused', () => {
  for (const [setting, expected] of [
    ["'yes'", "its 'bridge' must be true, or look like"],
    ['{ filetypes: {} }', "has no key 'filetypes'"],
    ["{ name: 'a/b' }", "'bridge.name' must be the name of one folder"],
    ['{ json: 1 }', "'bridge.json' must be true, false, or globs"],
    ['{ fileTypes: { a: [1] } }', "'bridge.fileTypes' must map ids to globs"],
  ])
    assert.match(project(ENTITIES, `bridge: ${setting}, files: () => ({})`).diagnose()[0].message, expected);
});

test.run();
