import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import type { DocumentSymbol, Position, Range } from 'vscode-languageserver';
import { Editor, FILES, blogWorkspace, positionIn } from './editor.ts';

const EVERYTHING = 'everything/main.locus';
const REFUSED = -32803;
const SCRAPS = [
  ...'{}()[]<>"\'`.,:;=@/\\\n😀\ufeff',
  '</',
  '/*',
  '${',
  '\r\n',
  '\npage ',
  'entity',
  'for:each',
  '__proto__',
  'constructor',
  '',
];

const damage = fc.record({
  at: fc.nat(),
  removed: fc.oneof(fc.nat(3), fc.nat(200)),
  added: fc.constantFrom(...SCRAPS),
});

const isOrdered = (a: Position, b: Position) => a.line < b.line || (a.line === b.line && a.character <= b.character);
const holds = (outer: Range, inner: Range) => isOrdered(outer.start, inner.start) && isOrdered(inner.end, outer.end);

/** VS Code drops a whole outline that breaks these rules. */
function isSound({ name, range, selectionRange, children = [] }: DocumentSymbol): boolean {
  return (
    name.trim() !== '' &&
    holds(range, selectionRange) &&
    children.every((child) => holds(range, child.range) && isSound(child))
  );
}

test('no request fails, anywhere in a damaged file', async () => {
  const everything = readFileSync(new URL('../../compiler/test/fixtures/everything.locus', import.meta.url), 'utf8');
  const box = blogWorkspace().write({ 'everything/Locus.toml': '[app]\nname = "all"\n', [EVERYTHING]: everything });
  const editor = await Editor.start(box);
  const unlessRefused = (error: Error & { code: number }) => assert.is(error.code, REFUSED, error.message);

  async function askAll(file: string, position: Position): Promise<void> {
    const [{ items }] = await Promise.all([
      editor.ask('completion', file, position),
      ...['hover', 'definition', 'documentHighlight'].map((method) => editor.ask(method, file, position)),
      editor.ask('references', file, position, { context: { includeDeclaration: true } }),
      editor.ask('prepareRename', file, position).catch(unlessRefused),
      editor.ask('rename', file, position, { newName: 'onOther' }).catch(unlessRefused),
    ]);
    for (const { label, textEdit } of items) {
      assert.not.match(label, 'word_at_cursor');
      assert.is(textEdit.range.start.line, textEdit.range.end.line, label);
    }
  }

  const property = fc.asyncProperty(
    fc.constantFrom(EVERYTHING, ...FILES),
    fc.array(damage, { minLength: 1, maxLength: 4 }),
    fc.array(fc.nat(), { minLength: 6, maxLength: 6 }),
    async (file, damages, places) => {
      let text = box.read(file);
      for (const { at, removed, added } of damages)
        text = text.slice(0, at % (text.length + 1)) + added + text.slice((at % (text.length + 1)) + removed);
      editor.set(file, text);
      const offsets = [...places, ...damages.map(({ at }) => at)].map((place) => place % (text.length + 1));
      for (const offset of offsets) await askAll(file, positionIn(text, offset));
      await askAll(file, { line: 9999, character: 9999 });
      const range = { start: positionIn(text, 0), end: positionIn(text, text.length) };
      await editor.ask('codeAction', file, undefined, {
        range,
        context: { diagnostics: await editor.diagnostics(file) },
      });
      await editor.ask('formatting', file, undefined, { options: { tabSize: 2, insertSpaces: true } });
      assert.ok((await editor.ask('documentSymbol', file)).every(isSound));
      assert.ok((await editor.ask('semanticTokens/full', file)).data.every((number) => number >= 0));
      editor.close(file);
    },
  );
  await fc
    .assert(property, {
      seed: Number(process.env['LOCUS_DAMAGE_SEED'] ?? 1),
      numRuns: Number(process.env['LOCUS_DAMAGE_RUNS'] ?? 8),
      endOnFailure: true,
    })
    .finally(() => editor.stop());
  assert.equal([editor.logged, editor.stderr], [[], '']);
});

test.run();
