import { cpSync, readFileSync } from 'node:fs';
import axe from 'axe-core';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../tools/process.ts';
import { Postgres } from '../tools/testing/postgres.ts';
import { Sandbox } from '../tools/testing/sandbox.ts';
import { seedDatabase } from '../tools/testing/seed-database.ts';

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

/** Ends a string, a comment, a script, a template or an SQL literal, if anything takes it for code. */
export const AWKWARD = `</script><img src=x onerror=alert(1)> "a" 'b' \`c\` \${d} */ -- ; \\ $1 % _ é 😀`;

export function project(source, files = {}) {
  return new Sandbox({ 'Locus.toml': '[app]\nname = "app"\npublic = true\n', 'main.locus': source, ...files });
}

let postgres;

/** The variables that give an app a new database of this kind. PGlite's is put below the folder. */
export async function newDatabase(kind, folder) {
  if (kind === 'PGlite') return seedDatabase(folder).then(() => ({}));
  postgres ??= await Postgres.launch();
  return { DATABASE_URL: await postgres.database() };
}

export const search = (settings) =>
  new URLSearchParams(
    Object.entries(settings).map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
  ).toString();

/** Asserts a refusal in the API's own form, and gives its errors as "path code". */
export function refused({ status, body, text }, expected) {
  assert.is(status, expected, `${status} is not ${expected}: ${text}`);
  assert.equal(Object.keys(body), ['version', 'code', 'errors']);
  assert.is(body.version, 1);
  if (expected === 400) assert.is(body.code, 'validation_error');
  assert.not.match(text, /SELECT|INSERT|violates|node_modules|\bat .*:\d+:\d+/);
  return body.errors.map(({ path, code }) => `${path} ${code}`);
}

/** A copy of the example workspace, whose app is in `app`. */
export function exampleWorkspace(sandbox = new Sandbox({ 'nx.json': {} })) {
  cpSync(`${REPOSITORY}examples`, sandbox.root, {
    recursive: true,
    filter: (path) => !/\/(\.locus|generated|dist)$/.test(path),
  });
  return sandbox.linkPackages('faucet-pipeline-sass');
}

/** The rules of accessibility that the page breaks, by axe. */
export async function violations(page) {
  await page.evaluate(axe.source);
  const { violations: found } = await page.evaluate('axe.run()');
  return found.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

/** uvu says nothing of an error in a `before` hook. */
export function setUp(test, work) {
  test.before(() =>
    work().catch((error) => {
      console.error(error);
      process.exit(1);
    }),
  );
}
