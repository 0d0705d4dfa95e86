import { readFileSync } from 'node:fs';
import { compile } from '@locus/nx/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, toml } from '../../../tools/testing/sandbox.ts';

const everything = readFileSync(new URL('fixtures/everything.locus', import.meta.url), 'utf8');
const source = `${everything}\naction note() { return \`café\n🎉\` }\n`;
const broken = '// é\naction a() { log("🎉é", missing) }';

const SAVED_AS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16, little-endian': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16, big-endian, with CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le').swap16(),
};

const build = (save, text) => compile({ files: { 'Locus.toml': save(toml('app', 'café')), 'a.locus': save(text) } });

for (const [name, save] of Object.entries(SAVED_AS)) {
  test(`${name} gives the same outputs and columns`, async () => {
    const plain = await build(String, source);
    assert.equal(plain.diagnostics, []);
    assert.equal((await build(save, source)).artifacts, plain.artifacts);
    const [{ line, column, length }] = (await build(save, broken)).errors;
    assert.equal([line, column, length], [2, 25, 7]);
  });
}

test('tabs, an empty file and spaces in folder names change nothing', () => {
  const plain = new Sandbox({ 'Locus.toml': toml('app', 'a'), 'a.locus': source });
  const odd = new Sandbox(
    { 'Locus.toml': toml('app', 'a'), 'my séts/a b.locus': source.replace(/^(?: {2})+/gm, '\t'), 'empty.locus': '' },
    'my project',
  );
  for (const project of [plain, odd]) project.build();
  assert.equal(odd.snapshot(), plain.snapshot());
});

for (const [cause, bytes, place] of [
  ['Windows-1252', Buffer.from('// ok\n// caf\xe9 au lait', 'latin1'), [2, 7]],
  ['UTF-16', Buffer.from('page P { }', 'utf16le'), [1, 2]],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), [1, 1]],
  ['half a character', Buffer.from([0xff, 0xfe, 0x61, 0, 0x62]), [1, 2]],
]) {
  test(`bytes that are not text get an error that says ${cause}`, async () => {
    const { errors } = await compile({ files: { 'a.locus': bytes } });
    assert.equal(
      errors.map(({ rule, line, column }) => [rule, line, column]),
      [['invalid-encoding', ...place]],
    );
    assert.match(errors[0].message, cause);
  });
}

test.run();
