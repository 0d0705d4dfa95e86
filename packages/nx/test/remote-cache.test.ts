import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { withRemoteCache } from '../../../tools/testing/remote-cache.ts';
import { entity, toml } from '../../../tools/testing/sandbox.ts';

const FILES = {
  'lib/Locus.toml': toml('library', 'lib'),
  'lib/a.locus': entity('Shared'),
  'app/Locus.toml': toml('app', 'app'),
  'app/a.locus': 'import "lib"\npage Home {\n  ui {\n    <p>Two\n      lines</p>\n  }\n}\n',
  'app/locus.plugins.js': "export default { inputs: { files: ['../data/*'] }, plugins: ['installed'] };",
  'data/a.csv': '1',
  'node_modules/installed/package.json': { name: 'installed', version: '1.0.0' },
  'node_modules/installed/index.js':
    "module.exports = { name: 'i', buildStart(ctx) { ctx.writeArtifact('a.csv', ctx.readFile('../data/a.csv')); } };",
};

test('a second checkout gets every output from a shared cache, without compiling', () =>
  withRemoteCache((env) => {
    const [first, second] = [new NxWorkspace(FILES), new NxWorkspace(FILES, { name: 'somewhere else' })];
    assert.equal(first.rebuilt(env), ['app', 'lib']);
    assert.equal(second.rebuilt(env), []);
    assert.not.ok(second.has('app/.locus'), 'the compiler ran');
    assert.equal(second.snapshot('app/generated'), first.snapshot('app/generated'));
    second.write({ 'app/a.locus': FILES['app/a.locus'].replaceAll('\n', '\r\n') });
    assert.equal(second.cleanBuild('app'), first.snapshot('app/generated'));
  }));

test.run();
