import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';
import { strFromU8, unzipSync } from 'fflate';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { REPOSITORY } from '../../process.ts';
import { Sandbox } from '../../testing/sandbox.ts';

const require = createRequire(import.meta.url);
let packed: Map<string, string>;

test.before(() => {
  const box = new Sandbox();
  box.must('npm', ['--prefix', REPOSITORY, 'run', '-s', 'vscode', '--', box.path('locus.vsix')]);
  const files = unzipSync(readFileSync(box.path('locus.vsix')));
  packed = new Map(Object.entries(files).map(([path, bytes]) => [path, strFromU8(bytes)]));
});

test('the package holds each file that its manifest names, and needs no other module', () => {
  const { main, version, contributes } = JSON.parse(packed.get('extension/package.json') ?? '');
  for (const path of [main, contributes.languages[0].configuration, contributes.grammars[0].path])
    assert.ok(packed.get(path.replace('.', 'extension')), path);
  assert.match(packed.get('extension.vsixmanifest') ?? '', `Id="locus" Version="${version}"`);
  const required = [...(packed.get('extension/client.cjs') ?? '').matchAll(/\brequire\("([^"]+)"\)/g)].map(
    ([, name = '']) => name,
  );
  assert.equal([...new Set(required.filter((name) => require.resolve.paths(name) !== null))], ['vscode']);
});

test('the grammar tells code, markup and CSS apart, and is back at the top after every construct', async () => {
  await oniguruma.loadWASM(readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')));
  const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: () => Promise.resolve(JSON.parse(packed.get('extension/grammar.json') ?? '')),
  }).loadGrammar('source.locus');
  assert.ok(grammar);
  const scopeOf = (marked: string) => {
    const { tokens } = grammar.tokenizeLine(marked.replace('§', ''), null);
    return tokens.find(({ endIndex }) => endIndex > marked.indexOf('§'))?.scopes.at(-1);
  };
  for (const [marked, scope] of [
    ['page §Home {', 'entity.name.type.locus'],
    ['entity A { §page: String }', 'variable.other.locus'],
    ['entity A { a: §String @unique }', 'support.type.locus'],
    ["ui { <p>Don't §return</p> }", 'source.locus'],
    ['ui { <a>http://§x</a> }', 'source.locus'],
    ['ui { <§Card a={1 > 2} /> }', 'support.class.component.locus'],
    ['ui { <p a={1 > 2} §b="c" /> }', 'entity.other.attribute-name.locus'],
    ['ui { {§not a} }', 'keyword.operator.word.locus'],
    ['style_override { a:hover { §color: red } }', 'support.type.property-name.css'],
    ['log(`a ${§1}`)', 'constant.numeric.locus'],
    ['mime: [image/*] §2', 'constant.numeric.locus'],
  ] as const)
    assert.is(scopeOf(marked), scope, marked);

  const everything = readFileSync(join(REPOSITORY, 'packages/compiler/test/fixtures/everything.locus'), 'utf8');
  const end = everything
    .split('\n')
    .reduce((state, line) => grammar.tokenizeLine(line, state).ruleStack, textmate.INITIAL);
  assert.is(end.depth, 1);
});

/** Runs the client against stand-ins for VS Code and its client library, and gives what it starts and says. */
async function activateIn(folder: string, isTrusted: boolean) {
  const seen = { started: [] as { command: string; args: string[] }[], warnings: [] as string[] };
  const modules = {
    vscode: {
      commands: { registerCommand: () => undefined },
      window: { showWarningMessage: (text: string) => seen.warnings.push(text) },
      workspace: {
        isTrusted,
        workspaceFolders: [{ uri: { fsPath: folder } }],
        textDocuments: [],
        getConfiguration: () => ({ get: (_: string, fallback: string) => fallback }),
        onDidGrantWorkspaceTrust: () => undefined,
        onDidChangeConfiguration: () => undefined,
      },
    },
    'vscode-languageclient/node': {
      LanguageClient: function (_id: string, _name: string, server: { command: string; args: string[] }) {
        return { start: () => seen.started.push(server) };
      },
    },
  };
  const entryPoints = [join(REPOSITORY, 'tools/vscode/client.ts')];
  const [code] = buildSync({
    entryPoints,
    bundle: true,
    platform: 'node',
    packages: 'external',
    write: false,
  }).outputFiles;
  const client = { exports: { activate: (_context: object) => Promise.resolve() } };
  compileFunction(code?.text ?? '', ['module', 'require'])(
    client,
    (name: string) => Reflect.get(modules, name) ?? require(name),
  );
  await client.exports.activate({ subscriptions: [] });
  return seen;
}

test("the client starts the workspace's own compiler, and only with trust", async () => {
  const box = new Sandbox({ 'apps/a/main.locus': '' });
  assert.match((await activateIn(box.path('apps/a'), true)).warnings.join(), 'Install @locus/nx');
  box.link('node_modules/@locus/nx', REPOSITORY);
  assert.equal(await activateIn(box.path('apps/a'), false), { started: [], warnings: [] });
  assert.equal((await activateIn(box.path('apps/a'), true)).started, [
    { command: 'node', args: [box.path('node_modules/@locus/nx/bin/locus.js'), 'lsp', '--stdio'] },
  ]);
});

test.run();
