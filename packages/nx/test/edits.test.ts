// Random edits to a workspace, with every build compared to a clean one.
// LOCUS_EDIT_STEPS sets the length of the run, LOCUS_EDIT_SEED its seed, and LOCUS_EDIT_RUNNER picks one runner.
import { existsSync } from 'node:fs';
import { build } from '@locus/nx/compiler';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { entity, succeeded, toml } from '../../../tools/testing/sandbox.ts';

const { LOCUS_EDIT_STEPS, LOCUS_EDIT_SEED = '7', LOCUS_EDIT_RUNNER } = process.env;
const APPS = ['shop', 'blog'];
const PROJECTS = [...APPS, 'models', 'base'];
const SLOTS = ['a', 'b', 'deep/c', 'private/d'];

const plugin = (version) => `import fs from 'node:fs'; import { word } from './helper.ts';
export default (options) => ({ name: 'report', onAfterGenerate(_, ctx) {
  const data = ctx.projectRoot + '/../data';
  const rows = fs.readdirSync(data).map((name) => name + fs.readFileSync(data + '/' + name));
  ctx.writeArtifact('report${version}.json', JSON.stringify([word, options, rows, process.env.TONE]));
} });`;
/** Like Sass it reads the partials beside its source, but it takes no time to load. pipelines.test.ts runs the real one. */
const PIPELINE = `import fs from 'node:fs';
export default { key: 'styles', bucket: 'styles', plugin: ([{ source, target }], manager) => () => {
  const read = (path) => fs.readFileSync(manager.resolvePath(path), 'utf8');
  return manager.writeFile(manager.resolvePath(target), read(source).replace(/@use (\\S+)/, (_, name) => read('./styles/' + name)));
} };`;
const configuration = (level) =>
  `import styles from '../tools/styles.js';
  export default {
    inputs: { files: ['../data/*'], env: ['TONE'] },
    plugins: [['../tools/report.ts', { level: ${level} }], { name: 'join', pipelines: [styles], files: () => ({
      require: (path) => (path.endsWith('a.txt') ? ['public/deep/*'] : []),
      transform: (path, text, required) => text + Object.values(required).join(),
    }) }],
    assets: { fingerprint: ${level > 1}, styles: [{ source: './styles/app.css', target: './generated/public/app.css' }] },
  };`;

/** Values come from a small range, so that sizes often stay the same and earlier states come back. */
const EDITS = {
  source: ({ project, slot, value }) => ({ [`${project}/${slot}.locus`]: entity(`E${project}${slot.at(-1)}${value}`) }),
  broken: ({ project }) => ({ [`${project}/broken.locus`]: 'database {' }),
  remove: ({ project, slot }) => ({ [`${project}/${slot}.locus`]: undefined }),
  rename: ({ project, slot, value }, read) => ({
    [`${project}/${slot}.locus`]: undefined,
    [`${project}/moved${value}.locus`]: read(`${project}/${slot}.locus`)?.replace(
      /entity \w+/,
      `entity M${project}${value}`,
    ),
  }),
  imports: ({ project, value }) => ({
    [`${project}/imports.locus`]: PROJECTS.slice(Math.max(2, PROJECTS.indexOf(project) + 1))
      .filter((_, n) => (value >> n) & 1)
      .map((name) => `import "${name}"\n`)
      .join(''),
  }),
  linked: ({ value }) => ({ '../far/e.locus': entity(`Far${value}`) }),
  plugin: ({ value }) => ({ 'tools/report.ts': plugin(value) }),
  helper: ({ value }) => ({ 'tools/helper.ts': `export const word = ${value};` }),
  options: ({ app, value }) => ({
    [`${app}/locus.plugins.js`]: value === 0 && app === 'blog' ? undefined : configuration(value),
  }),
  data: ({ slot, value }) => ({ [`data/${slot.at(-1)}.csv`]: value === 0 ? undefined : String(value) }),
  asset: ({ app, slot, value }) => ({ [`${app}/public/${slot}.txt`]: value === 0 ? undefined : String(value) }),
  partial: ({ app, value }) => ({ [`${app}/styles/size.css`]: `p { margin: ${value}px; }` }),
  output: ({ app, value }) => ({ [`${app}/generated/server.ts`]: value < 2 ? undefined : `// ${value}` }),
  variable: () => ({}),
};

const edit = fc.record({
  kind: fc.constantFrom('source', 'source', 'asset', 'asset', 'partial', ...Object.keys(EDITS)),
  project: fc.constantFrom(...PROJECTS),
  app: fc.constantFrom(...APPS),
  slot: fc.constantFrom(...SLOTS),
  value: fc.nat(3),
});

const RUNNERS = {
  locus: { steps: 20, run: (workspace, env) => APPS.map((app) => workspace.locus(`build --src ${app}`, env)) },
  // The daemon starts its plugins' processes once. Without it, they would take half of each run.
  nx: { steps: 5, run: (workspace, env) => RUNNERS.daemon.run(workspace, { ...env, NX_ISOLATE_PLUGINS: 'false' }) },
  daemon: { steps: 8, run: (workspace, env) => [workspace.nx(`run-many -t locus-build -p ${APPS.join()}`, env)] },
};

/** By step. Every runner makes the same edits, so each is held to the clean builds that the first one made. */
const cleanBuilds = [];

async function cleanBuild(workspace, app, env) {
  workspace.remove('../clean');
  Object.assign(process.env, env);
  const { ok } = await build({ projectRoot: workspace.path(app), outDir: workspace.path('../clean'), cache: false });
  return ok ? workspace.snapshot('../clean') : undefined;
}

for (const [name, { steps, run }] of Object.entries(RUNNERS).filter(
  ([runner]) => runner === (LOCUS_EDIT_RUNNER ?? runner),
)) {
  test(`every build under ${name} equals a clean one`, async () => {
    const workspace = new NxWorkspace(
      { '.gitignore': 'node_modules\n.nx\ngenerated\nprivate\n', 'data/keep': '' },
      { daemon: name === 'daemon' },
    );
    const read = (file) => (existsSync(workspace.path(file)) ? workspace.read(file) : undefined);
    function apply(files) {
      for (const [file, text] of Object.entries(files)) {
        if (text === undefined) workspace.remove(file);
        else workspace.write({ [file]: text }).pinTime(file);
      }
    }
    for (const project of PROJECTS)
      apply({
        [`${project}/Locus.toml`]: toml(APPS.includes(project) ? 'app' : 'library', project),
        ...EDITS.imports({ project, value: 1 }),
      });
    for (const kind of ['linked', 'plugin', 'helper', 'options']) apply(EDITS[kind]({ app: 'shop', value: 1 }));
    for (const app of APPS)
      apply({
        [`${app}/styles/app.css`]: '@use size.css',
        ...EDITS.partial({ app, value: 1 }),
        ...EDITS.asset({ app, slot: 'a', value: 1 }),
      });
    workspace.write({ 'tools/styles.js': PIPELINE }).link('blog/far', '../../far');

    const env = { TONE: '0' };
    run(workspace, env).forEach(succeeded);
    assert.is(workspace.read('shop/generated/public/app.css'), 'p { margin: 1px; }');
    const sequence = fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), {
      seed: Number(LOCUS_EDIT_SEED),
      numRuns: Number(LOCUS_EDIT_STEPS ?? steps),
      unbiased: true,
    });
    for (const [step, edits] of sequence.entries()) {
      for (const project of PROJECTS) workspace.remove(`${project}/broken.locus`);
      for (const change of edits) {
        apply(EDITS[change.kind](change, read));
        if (change.kind === 'variable') env.TONE = String(change.value);
      }
      const results = run(workspace, env);
      const context = `step ${step}: ${JSON.stringify(edits)}\n${results.map(({ output }) => output).join('')}`;
      const expected = (cleanBuilds[step] ??= []);
      for (const app of APPS.slice(expected.length)) expected.push(await cleanBuild(workspace, app, env));
      assert.is(
        results.every(({ status }) => status === 0),
        expected.every(Boolean),
        context,
      );
      for (const [index, app] of APPS.entries())
        if (expected[index]) assert.equal(workspace.snapshot(`${app}/generated`), expected[index], context);
    }
  });
}

test.run();
