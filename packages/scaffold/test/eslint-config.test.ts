import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withIgnoredFolders } from '../eslint-config.ts';

const edit = (text) => withIgnoredFolders('eslint.config.js', text, ['generated', 'dist']);
const BOTH = "{ ignores: ['**/generated', '**/dist'] }";

for (const [before, after] of [
  ['export default [];', `export default [${BOTH}];`],
  ['module.exports = [{ ignores: ["**/dist/"] }];', 'module.exports = [{ ignores: ["**/dist/", "**/generated"] }];'],
  ['export default tseslint.config(a, b);', `export default tseslint.config(a, b, ${BOTH});`],
  ['export default defineConfig(a, b);', `export default defineConfig(a, b, ${BOTH});`],
  [
    "const all = [globalIgnores(['tmp'])];\nexport default defineConfig(all);",
    "const all = [globalIgnores(['tmp', '**/generated', '**/dist'])];\nexport default defineConfig(all);",
  ],
  [
    "export default [{ ignores: ['**/generated'], rules }];",
    `export default [{ ignores: ['**/generated'], rules }, ${BOTH}];`,
  ],
  [`export default make(${BOTH});`, `export default make(${BOTH});`],
]) {
  test(`${before} gets each pattern once`, () => {
    assert.is(edit(before), after);
    assert.is(edit(after), after);
  });
}

test('a computed or broken configuration is left to the user', () => {
  assert.is(edit('export default make();'), undefined);
  assert.is(edit('export default ['), undefined);
});

test.run();
