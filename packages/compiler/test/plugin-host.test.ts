// What the compiler can rely on when it calls plugins, in its own thread and in a worker.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox } from '../../../tools/testing/sandbox.ts';
import { importKey } from '../loader/bundle.ts';
import { compileModule } from '../loader/compile.ts';
import { COMPILER, appWith, buildOn, withHost } from './shared-host.ts';

const { root } = new Sandbox();
const SETTINGS = {
  around: { projectRoot: root, workspaceRoot: root, outDir: `${root}/generated`, cwd: root, env: {} },
  projectLoc: { file: '.', line: 1, column: 1 },
  limits: { timeoutMs: 30_000, measureMemory: false },
};

/** Builds, and gives the effects of each call. */
async function effectsOf(host, app, isolate) {
  const effects = [];
  const listening = {
    async open(settings, options) {
      const instance = await host.open(settings, options);
      const call = async (phase, args) => {
        const reply = await instance.call(phase, args);
        effects.push(reply.effects);
        return reply;
      };
      return { ...instance, call };
    },
  };
  const { ok, errors, shown } = await buildOn(listening, app, { isolate });
  assert.ok(ok, errors.join('\n'));
  // The effects that these plugins have on purpose are warned of. Nothing else may be.
  const ofEffects = /so this project is built every time|outside the output folder/;
  assert.equal(
    errors.filter((message) => !ofEffects.test(message)),
    [],
  );
  return { shown, printed: effects.flatMap(({ printed }) => printed), sideEffect: effects.at(-1).sideEffect };
}

const FS = `import fs, { promises } from 'node:fs'; import { join } from 'node:path';
  const at = (name) => join(import.meta.dirname, name);`;
const server = createServer((_request, response) => response.end()).listen(0, '127.0.0.1');
await once(server, 'listening');
const { port } = server.address();
const URL = `'http://127.0.0.1:${port}/'`;
test.after(() => server.close().closeAllConnections());

const SIDE_EFFECTS = [
  [undefined, "fs.closeSync(fs.openSync(at('a.locus'))); await promises.readFile(at('a.locus'));", FS],
  [undefined, '', "import 'node:child_process';"],
  ['writes ../x.txt', "fs.writeFileSync(at('../x.txt'), '');", FS],
  ['writes folder', "await new Promise((done) => fs.mkdir(at('folder'), done));", FS],
  ['writes copy', "await promises.copyFile(at('a.locus'), at('copy'));", FS],
  ['writes log', "await new Promise((done) => fs.createWriteStream(at('log')).end(done));", FS],
  ['writes a.locus', "await (await promises.open(at('a.locus'), 'r+')).close();", FS],
  ['writes to file descriptor 1', "fs.writeSync(1, '');", FS],
  ['starts a process', "execFileSync(process.execPath, ['-v']);", "import { execFileSync } from 'node:child_process';"],
  ['starts a process', 'await run();', "import { run } from 'runner';"],
  [
    'starts a thread',
    "await new Worker('', { eval: true }).terminate();",
    "import { Worker } from 'node:worker_threads';",
  ],
  ['opens a connection', `await fetch(${URL});`],
  ['opens a connection', `await new Promise((done) => require('http').get(${URL}, (got) => done(got.resume())));`],
  ['opens a connection', `require('net').connect(${port}, '127.0.0.1').destroy();`],
  [
    'opens a connection',
    "const socket = require('dgram').createSocket('udp4'); socket.bind(0, '127.0.0.1', () => socket.close());",
  ],
];
const RUNNER = {
  'node_modules/runner/package.json': { name: 'runner', version: '1.0.0', type: 'module', main: 'index.js' },
  'node_modules/runner/index.js': `import { execFile } from 'node:child_process'; import { promisify } from 'node:util';
    export const run = () => promisify(execFile)(process.execPath, ['-v']);`,
};

for (const isolated of [true, false]) {
  const where = isolated ? 'in a worker' : "in the compiler's thread";

  for (const [phrase, code, imports] of SIDE_EFFECTS) {
    test(
      `${where}, the side effect is ${phrase}: ${code}`,
      withHost(async (host) => {
        const { sideEffect } = await effectsOf(host, appWith(code, { imports, files: RUNNER }), isolated);
        assert.is(sideEffect, phrase);
      }),
    );
  }

  test(
    `${where}, printed text is recorded once, and is no side effect`,
    withHost(async (host) => {
      const app = appWith("console.log('out'); await 0; process.stderr.write(Buffer.from('err\\n'));");
      const { printed, shown, sideEffect } = await effectsOf(host, app, isolated);
      assert.equal(printed, [
        { stream: 'stdout', text: 'out\n' },
        { stream: 'stderr', text: 'err\n' },
      ]);
      assert.is(shown, isolated ? 'out\nerr\n' : '');
      assert.is(sideEffect, undefined);
    }),
  );

  test(
    `${where}, the driver gets the answer to its question`,
    withHost(async (host) => {
      const instance = await host.open(SETTINGS, { isolated, answer: ([question]) => question.get('n') + 1 });
      assert.is((await instance.call('ask', [new Map([['n', 1]])])).value, 2);
      assert.is((await instance.call('ask', [new Map([['n', 5]])])).value, 6);
    }),
  );
}

test(
  'an answer that fails or cannot be cloned fails the call',
  withHost(async (host) => {
    for (const [answer, words] of [
      [() => assert.unreachable('no such part'), 'no such part'],
      [() => () => 1, 'could not be cloned'],
    ]) {
      const instance = await host.open(SETTINGS, { isolated: true, answer });
      assert.match((await instance.call('ask', [1])).failure.message, words);
    }
  }),
);

for (const [mishap, words] of [
  ["throw new Error('stray');", 'stray'],
  ['for (;;);', 'timed out'],
]) {
  test(
    `after ${mishap} in an idle instance its next call fails, and another instance goes on`,
    withHost(async (host) => {
      const sandbox = new Sandbox();
      const source = `import { existsSync } from "node:fs";
        setInterval(() => {
          if (!existsSync(${JSON.stringify(sandbox.path('go'))})) return;
          console.log('now');
          ${mishap}
        }, 5);
        export default [];`;
      const path = sandbox.path('locus.plugins.js');
      const targets = new Map([[importKey('node:fs', false), { kind: 'builtin' }]]);
      const { module } = await compileModule(path, source);
      const bundle = { entries: [path], modules: new Map([[path, { ...module, targets }]]) };
      let onOutput;
      const happening = new Promise((resolve) => (onOutput = resolve));
      const settings = { ...SETTINGS, limits: { timeoutMs: 1000 } };
      const dying = await host.open(settings, { isolated: true, onOutput, answer: () => 1 });
      const other = await host.open(SETTINGS, { isolated: true, answer: () => 2 });
      const config = { file: 'locus.plugins.js', text: '', level: 0 };
      const loaded = await dying.call('addConfiguration', [config, { bundle }]);
      assert.is(loaded.failure, undefined);
      sandbox.write({ go: '' });
      await happening;
      assert.match((await dying.call('buildStart', [])).failure.message, words);
      assert.is((await other.call('ask', [0])).value, 2);
    }),
  );
}

test('neither an idle instance nor a spare thread keeps the process alive', () => {
  const script = `const host = new (require(${JSON.stringify(COMPILER)}).PluginHost)({ keepsSpare: true });
    const open = () => host.open(${JSON.stringify(SETTINGS)}, { isolated: true, answer: () => 'answered' });
    (async () => {
      const [idle, ended] = [await open(), await open()];
      const pending = ended.call('buildStart', []);
      await ended.close();
      console.log((await pending).failure.message, (await idle.call('ask', [])).value);
    })();`;
  const { stdout } = new Sandbox({ 'main.cjs': script }).must(process.execPath, ['main.cjs']);
  assert.is(stdout, 'A plugin failed while loading: its thread was ended. answered\n');
});

test.run();
