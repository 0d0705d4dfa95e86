import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NxWorkspace } from '../../../tools/testing/nx-workspace.ts';
import { succeeded, toml } from '../../../tools/testing/sandbox.ts';

const workspace = new NxWorkspace({
  'apps/shop/Locus.toml': toml('app', 'shop'),
  'apps/shop/locus.plugins.js': "export default [{ name: 'house', presets: './presets' }];",
  'apps/shop/presets/note/manifest.json': {
    name: 'Note',
    category: 'Text',
    fields: [
      ['Text', 'TEXT'],
      ['Folder', 'IN', { optional: true }],
    ],
    expandFiles: [['note.txt', '{{IN}}notes.txt', { inject: ['TEXT', 'IN'] }]],
  },
  'apps/shop/presets/note/note.txt': '{{TEXT}}',
  'apps/blog/Locus.toml': toml('app', 'blog'),
});
const scaffold = (args) => workspace.nx(`g @locus/nx:scaffold ${args} --no-interactive`);

test('without a name it lists the presets', () => {
  assert.match(succeeded(scaffold('--project shop')).output, /entity[^]*note +Note \(TEXT, IN\)/);
});

test('a dry run writes nothing, and only --force overwrites', () => {
  const [call, file] = ['entity --project shop --set NAME=Book', 'apps/shop/src/book.locus'];
  assert.match(succeeded(scaffold(`${call} --dry-run`)).output, `CREATE ${file}`);
  assert.not.ok(workspace.has(file));
  workspace.write({ [file]: '// Mine' });
  assert.match(scaffold(call).output, `${file} exists already`);
  assert.is(workspace.read(file), '// Mine');
  succeeded(scaffold(`${call} --force`));
  assert.match(workspace.read(file), 'entity Book');
});

test('values keep their commas, alone and with others', () => {
  succeeded(scaffold('note --project shop --set TEXT=a,b=c'));
  succeeded(scaffold('note --project shop --set TEXT=d,e --set IN=./'));
  assert.is(workspace.read('apps/shop/notes.txt'), 'a,b=c\nd,e');
});

for (const [args, message] of [
  ['entity --project shpo', "Did you mean 'shop'?"],
  ['entity', "Write --project with 'blog' or 'shop'."],
  ['note --project shop --set TEXT=a --set IN=../blog/', 'leads outside the project'],
]) {
  test(`${args} is refused`, () => {
    const { status, output } = scaffold(args);
    assert.is(status, 1);
    assert.match(output, message);
    assert.not.match(output, /\n\s+at /);
  });
}

test.run();
