// The docs as they are in the package.
import { readFileSync, readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../tools/process.ts';
import { QUIET_INSTALLS } from '../../tools/testing/installed-workspace.ts';
import { Sandbox } from '../../tools/testing/sandbox.ts';

const listing = new Sandbox().must(
  'npm',
  ['pack', '--dry-run', '--json', '--ignore-scripts', REPOSITORY],
  QUIET_INSTALLS,
);
const [{ files, unpackedSize }] = Object.values(JSON.parse(listing.stdout));
const shipped = files.map(({ path }) => path);
const pages = shipped.filter((path) => /^(docs\/.*|README)\.md$/.test(path));

const read = (path) => readFileSync(`${REPOSITORY}${path}`, 'utf8');
const proseOf = (page) => read(page).replace(/^```[^]*?^```$/gm, '');

/** As GitHub makes them. */
function anchorsOf(page) {
  return Array.from(proseOf(page).matchAll(/^#+ (.*)$/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('the package has each page, and they are a small part of it', () => {
  const written = readdirSync(`${REPOSITORY}docs`).filter((name) => name.endsWith('.md'));
  assert.equal(pages.toSorted(), ['README.md', ...written.map((name) => `docs/${name}`)].sort());
  const size = files.reduce((sum, file) => sum + (file.path.startsWith('docs/') ? file.size : 0), 0);
  assert.ok(size < unpackedSize / 10, `${size} of ${unpackedSize} bytes`);
});

test('each link leads to a file of the package, and to a heading that it has', () => {
  const broken = pages.flatMap((page) => {
    const links = proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g);
    return Array.from(links).flatMap(([link, path, anchor]) => {
      const target = path === '' ? page : posix.join(posix.dirname(page), path);
      const isThere = shipped.includes(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
      return isThere ? [] : `${page}: ${link}`;
    });
  });
  assert.equal(broken, []);
});

test('the reference for agents is short, and each of its samples is a file that a command is run on', () => {
  const text = read('docs/agents.md');
  assert.ok(text.length < 10_000, `${text.length} characters`);
  const fences = text.match(/^```\w.*$/gm);
  assert.equal(
    fences.filter((fence) => !/^```(console$|\w+ file=)/.test(fence)),
    [],
  );
  assert.is(fences.at(-1), '```console');
});

test.run();
