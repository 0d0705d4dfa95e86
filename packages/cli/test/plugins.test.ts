import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, entity, succeeded } from '../../../tools/testing/sandbox.ts';

const project = (source, files) =>
  new Sandbox({ 'a.locus': entity('A'), 'locus.plugins.js': "export default ['./p.js'];", 'p.js': source, ...files });
const doctor = (sandbox, flags = '', env = {}) =>
  JSON.parse(succeeded(sandbox.locus(`plugins doctor --json ${flags}`, env)).stdout);
const waiting = `export default { name: 'p',
  onValidate: () => new Promise((done) => setTimeout(done, Number(process.env.WAIT ?? 0))),
  onAfterGenerate({ meta }, ctx) { ctx.addWarning(JSON.stringify(meta.pluginPerfDiff?.map(({ name }) => name))); } };`;

test('list shows name, origin, hooks and step kinds', () => {
  const { stdout } = project(
    "export default { name: 'mine', onValidate() {}, bundle: {}, registerWorkflowStepKinds: () => [{ kind: 'ping' }] };",
  ).locus('plugins list');
  assert.match(
    stdout,
    /^mine\n +origin +\.\/p\.js, in locus\.plugins\.js\n +hooks +onValidate.*, bundle\n +step kinds +ping\n$/,
  );
});

test('doctor marks a slow hook, shows what was read, and writes nothing', () => {
  const sandbox = project(waiting);
  const before = sandbox.snapshot('.');
  const { plugins, pluginPerfCache, warnings } = doctor(sandbox, '', { WAIT: '80' });
  assert.equal(
    [plugins[0].hooks, plugins[0].inputs, pluginPerfCache],
    [['onValidate', 'onAfterGenerate'], ['the environment variable WAIT'], 'absent'],
  );
  assert.match(warnings.join(), "Plugin 'p' is slow in onValidate");
  assert.match(sandbox.locus('plugins doctor', { WAIT: '80' }).stdout, /onValidate .* slow/);
  assert.equal(doctor(sandbox, '', { WAIT: '80', LOCUS_PLUGIN_HOOK_WARN_MS: '60000' }).plugins[0].slowHooks, []);
  assert.equal(sandbox.snapshot('.'), before);
});

test('doctor and builds compare with a saved baseline', () => {
  const sandbox = project(waiting);
  doctor(sandbox, '--save');
  const { pluginPerfCache, meta } = doctor(sandbox, '', { WAIT: '600' });
  assert.equal([pluginPerfCache, meta.pluginPerfDiff.map(({ name }) => name)], ['present', ['p']]);
  assert.match(sandbox.build('', { WAIT: '600' }).stderr, '["p"]');
});

test('a baseline in the first format opens', () => {
  const sandbox = project(waiting, {
    '.locus_plugin_perf.json': '{"version":1,"plugins":{"p":{"totalMs":90000,"timings":{"onValidate":90000}}}}',
  });
  const { pluginPerfCache, meta } = doctor(sandbox, '', { WAIT: '100' });
  assert.equal([pluginPerfCache, meta.pluginPerfDiff], ['present', []]);
});

test('doctor finds an artifact that differs between runs', () => {
  const sandbox = project(
    "export default { name: 'p', setup: (ctx) => ctx.registerGenerator('g', () => ({ 'now.txt': `${new Date()}`, 'same.txt': '' })) };",
  );
  assert.equal(doctor(sandbox).unstableArtifacts, ['now.txt']);
});

test('a hook that grows past the memory budget warns', () => {
  const sandbox = project(
    "export default { name: 'p', onValidate(_, ctx) { ctx.cache.set(1, Buffer.alloc(64e6)); }, buildStart() {} };",
  );
  const warnings = sandbox.diagnose('build', { LOCUS_PLUGIN_HOOK_MEM_KB: '20000' });
  assert.match(
    warnings.map(({ message }) => message).join('\n'),
    /^Plugin 'p' grew memory by \d+ KB in onValidate[^\n]*$/,
  );
});

for (const LOCUS_PLUGIN_ISOLATE of ['0', '1']) {
  for (const code of [
    "import 'node:os';",
    "require('os');",
    "await import('o' + 's');",
    "require(['o', 's'].join(''));",
    "import './helper.js';",
    "import 'package';",
  ]) {
    test(`LOCUS_PLUGIN_ALLOW refuses ${code} (isolate ${LOCUS_PLUGIN_ISOLATE})`, () => {
      const sandbox = project(`import 'node:path'; ${code} export default { name: 'p' };`, {
        'helper.js': "import 'os';",
        'node_modules/package/index.js': '',
      });
      assert.match(
        sandbox.locus('build', { LOCUS_PLUGIN_ISOLATE, LOCUS_PLUGIN_ALLOW: 'path' }).stderr,
        /is not allowed\. Add it to LOCUS_PLUGIN_ALLOW/,
      );
      sandbox.build('', { LOCUS_PLUGIN_ISOLATE, LOCUS_PLUGIN_ALLOW: 'path, os,package' });
    });
  }
}

test("an isolated plugin cannot reach the compiler's globals, and what it prints is shown", () => {
  const sandbox = project(
    "JSON.stringify = () => '\"spoilt\"'; export default { name: 'p', buildEnd() { console.log('from the plugin'); } };",
  );
  assert.match(sandbox.build('', { LOCUS_PLUGIN_ISOLATE: '1' }).stdout, 'from the plugin');
  assert.not.match(JSON.stringify(sandbox.snapshot()), 'spoilt');
});

test('list says why there is none', () => {
  const sandbox = new Sandbox({ 'nx.json': {}, 'apps/shop/Locus.toml': '', 'apps/shop/locus.plugin.ts': '' });
  assert.match(sandbox.locus('plugins list').stdout, /add: --src apps\/shop\n$/);
  assert.match(sandbox.locus('plugins list --src apps/shop').stdout, 'Rename it to locus.plugins.ts.');
  sandbox.remove('apps/shop/locus.plugin.ts');
  assert.match(sandbox.locus('plugins list --src apps/shop').stdout, 'List them in locus.plugins.js');
});

test.run();
