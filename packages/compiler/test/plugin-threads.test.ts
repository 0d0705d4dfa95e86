// Builds that share a host share its threads, and yet each gives what it gives alone.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appWith, buildOn, withHost } from './shared-host.ts';

const count = (place) => `return ${place} = (${place} ?? 0) + 1;`;
const patch = (place) => `const old = ${place}; ${place} = function patched(...args) { return old.apply(this, args); };
  return old.name === 'patched';`;

const FILES = {
  'node_modules/counter/package.json': { name: 'counter', version: '1.0.0' },
  'node_modules/counter/index.js': 'let count = 0; exports.next = () => ++count;',
  'counter.cjs': 'let count = 0; exports.next = () => ++count;',
  'counter.mjs': 'let count = 0; export const next = () => ++count;',
  'data.txt': 'data',
};

/** Each case has code that looks at some state and then changes it, and what that code sees in a new thread. */
const HARMLESS = {
  nothing: { code: 'return 1;', alone: '1' },
  'a variable of its module': { imports: 'let runs;', code: count('runs'), alone: '1' },
  'a file with a computed name': {
    code: "return require([ctx.projectRoot, 'counter.cjs'].join('/')).next();",
    alone: '1',
  },
  'a new global': { code: count('globalThis.runs'), alone: '1' },
  'a new symbol on globalThis': { code: count("globalThis[Symbol.for('runs')]"), alone: '1' },
  'a variable of the environment': { code: "return process.env.RUNS = (process.env.RUNS ?? '') + 'x';", alone: 'x' },
  'a patch that it has taken back': {
    code: 'const { max } = Math; Math.max = Math.min; Math.max = max; return Math.max(1, 2);',
    alone: '2',
  },
  'timers that are over': {
    code: 'clearInterval(setInterval(() => {}, 1)); await new Promise((done) => setTimeout(done, 1)); return 1;',
    alone: '1',
  },
  'printed text': { code: "console.log({ a: 1 }); console.error('b'); return 1;", alone: '1' },
  'lazy globals that it has read': {
    code: "return structuredClone(new TextEncoder().encode(new URL('a:b').href).length) + typeof crypto.subtle + typeof new AbortController();",
    alone: '3objectobject',
  },
  'built-in modules that it has used': {
    imports: `import fs from 'node:fs'; import { readFile } from 'node:fs/promises'; import path from 'node:path';
      import os from 'node:os'; import process from 'node:process'; import { format } from 'node:util';
      import { createHash } from 'node:crypto'; import { gunzipSync, gzipSync } from 'node:zlib';`,
    code: `const file = path.join(ctx.projectRoot, 'data.txt');
      return format('%s %s %s', gunzipSync(gzipSync(fs.readFileSync(file))), await readFile(file, 'utf8'),
        createHash('md5').update(typeof os.EOL + typeof process.pid).digest().length);`,
    alone: 'data data 16',
  },
  'other built-in modules that it has imported': {
    imports: [
      'assert/strict',
      'buffer',
      'child_process',
      'console',
      'constants',
      'events',
      'perf_hooks',
      'querystring',
      'readline',
      'stream/promises',
      'stream/web',
      'string_decoder',
      'timers/promises',
      'url',
    ]
      .map((name) => `import 'node:${name}';`)
      .join(''),
    code: 'return 1;',
    alone: '1',
  },
  'import statements in the text that it generates': {
    code: 'return `\nimport a from "react";\nimport("b")`.length;',
    alone: '35',
  },
};

const LASTING = {
  'a global that cannot be deleted': {
    code: "const had = 'fixed' in globalThis; Object.defineProperty(globalThis, 'fixed', { value: 1 }); return had;",
    alone: 'false',
  },
  'a replaced global': { code: patch('globalThis.parseFloat'), alone: 'false' },
  'a global behind a setter': {
    code: 'const kind = typeof performance.mark; globalThis.performance = { now: performance.now.bind(performance) }; return kind;',
    alone: 'function',
  },
  'a patched lazy global': { code: patch('TextEncoder.prototype.encode'), alone: 'false' },
  'a patched prototype': { code: patch('Array.prototype.at'), alone: 'false' },
  'a property on a prototype without a name': { code: count('Object.getPrototypeOf([].values()).runs'), alone: '1' },
  'a frozen intrinsic': { code: 'const was = Object.isFrozen(Math); Object.freeze(Math); return was;', alone: 'false' },
  'a patched console': { code: patch('console.log'), alone: 'false' },
  "the console's counters": { code: 'console.count(); return 1;', alone: '1' },
  'a performance mark': { code: "performance.mark('m'); return performance.getEntries().length;", alone: '1' },
  'a property on process': { code: count('process.versions.runs'), alone: '1' },
  'a listener on process': { code: "return process.on('custom', () => {}).listenerCount('custom');", alone: '1' },
  'a patched built-in module': { imports: "import os from 'node:os';", code: patch('os.hostname'), alone: 'false' },
  'a patched built-in module that it required': {
    code: patch("require('node:' + ctx.cache.size.toString().replace('0', 'os')).arch"),
    alone: 'false',
  },
  'a patched built-in module that process gave it': {
    code: patch("process.getBuiltinModule('os').arch"),
    alone: 'false',
  },
  'a setting of a built-in module': {
    imports: "import events from 'node:events';",
    code: 'return ++events.defaultMaxListeners;',
    alone: '11',
  },
  'a variable of the global scope': {
    imports: "import vm from 'node:vm';",
    code: "return vm.runInThisContext('let runs = 1; runs');",
    alone: '1',
  },
  'a timer': { code: 'setTimeout(() => {}, 1e6); return 1;', alone: '1' },
  "an unref'd timer": { code: 'setInterval(() => {}, 1e6).unref(); return 1;', alone: '1' },
  "an unref'd handle": {
    imports: "import fs from 'node:fs';",
    code: 'fs.watch(ctx.projectRoot).unref(); return 1;',
    alone: '1',
  },
  'work in the thread pool': {
    imports: "import { pbkdf2 } from 'node:crypto';",
    code: "pbkdf2('a', 'b', 1, 8, 'sha1', () => {}); return 1;",
    alone: '1',
  },
  'an imported package': { imports: "import { next } from 'counter';", code: 'return next();', alone: '1' },
  'a required package': { code: "return require('counter').next();", alone: '1' },
  'a file from its own require': {
    imports: "import { createRequire } from 'node:module';",
    code: "return createRequire(import.meta.url)('./counter.cjs').next();",
    alone: '1',
  },
  'a file from an evaluated import': {
    code: "return (await new Function('url', 'return import(url)')(new URL('counter.mjs', import.meta.url).href)).next();",
    alone: '1',
  },
};

for (const [cases, isReused] of [
  [HARMLESS, true],
  [LASTING, false],
]) {
  for (const [name, { code, imports, alone }] of Object.entries(cases)) {
    test(
      `after a plugin leaves ${name}, the next build gets ${isReused ? 'the same' : 'a new'} thread`,
      withHost(async (host) => {
        const app = appWith(code, { imports, files: FILES });
        const first = await buildOn(host, app);
        const second = await buildOn(host, app);
        assert.equal(first.errors, []);
        assert.is(first.seen, alone);
        assert.is(second.seen, alone);
        assert.is(second.shown, first.shown);
        assert.equal(second.inputs.map(JSON.stringify).sort(), first.inputs.map(JSON.stringify).sort());
        assert.is(second.thread === first.thread, isReused);
      }),
    );
  }
}

test(
  'a build that has failed or timed out does not hand on its thread',
  withHost(async (host) => {
    const clean = appWith('return 1;');
    for (const [code, error] of [
      ["throw new Error('boom');", 'boom'],
      ['await 0; for (;;);', 'timed out in buildStart'],
    ]) {
      const before = await buildOn(host, clean);
      const { errors } = await buildOn(host, appWith(code), { env: { LOCUS_PLUGIN_TIMEOUT_MS: '1000' } });
      assert.match(errors.join(), error);
      const after = await buildOn(host, clean);
      assert.is(after.seen, '1');
      assert.is.not(after.thread, before.thread);
    }
  }),
);

test(
  'each build has its own variables, and other options for Node take another thread',
  withHost(async (host) => {
    const app = appWith('return JSON.stringify(process.env);');
    const first = await buildOn(host, app, { env: { A: '1' } });
    const second = await buildOn(host, app, { env: { B: '2' } });
    const third = await buildOn(host, app, { env: { NODE_NO_WARNINGS: '1' } });
    assert.is(first.seen, '{"A":"1"}');
    assert.is(second.seen, '{"B":"2"}');
    assert.is(second.thread, first.thread);
    assert.is.not(third.thread, first.thread);
  }),
);

test(
  'threads are used again also after several in a row had to be ended',
  withHost(async (host) => {
    const untidy = appWith("require('counter');", { files: FILES });
    for (let build = 0; build < 3; build++) await buildOn(host, untidy);
    const tidy = appWith('return 1;');
    for (let build = 0; build < 5; build++) await buildOn(host, tidy);
    const first = await buildOn(host, tidy);
    const second = await buildOn(host, tidy);
    assert.is(second.seen, '1');
    assert.is(second.thread, first.thread);
  }),
);

test.run();
