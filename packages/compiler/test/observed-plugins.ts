// An app with many small plugins, for tests of what the compiler sees them do.
import { Sandbox, entity, toml, type Result, type Variables } from '../../../tools/testing/sandbox.ts';

export interface ObservedPlugin {
  /** An expression, which may use `await`, `ctx`, `meta` and what `HEAD` has. The plugin writes its value. */
  value: string;
  /** More members of the plugin's object. */
  members?: string;
}

const HEAD = `import fs, { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { env } from 'node:process';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { format, inspect, promisify } from 'node:util';

const succeeds = async (work) => { try { await work(); return true; } catch { return false; } };
async function withHandle(path, flags, use) {
  const handle = await fs.promises.open(path, flags);
  try { return await use(handle); } finally { await handle.close(); }
}
async function inTemp(use) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'observed-'));
  try { return await use(folder); } finally { fs.rmSync(folder, { recursive: true }); }
}`;

/** The plugins are called `p0`, `p1` and so on. `settings` are more members of the configuration. */
export function appOf(plugins: ObservedPlugin[], settings = ''): Sandbox {
  const objects = plugins.map(
    ({ value, members = '' }, index) => `{
      name: 'p${index}',
      async onAfterGenerate({ meta }, ctx) { ctx.writeArtifact('values/${1000 + index}', String(await (${value}))); },
      ${members}
    }`,
  );
  return new Sandbox({
    'nx.json': {},
    'app/Locus.toml': toml('app', 'app'),
    'app/a.locus': entity('A'),
    'app/locus.plugins.json': `{ "plugins": ["../plugins.js"]${settings && `, ${settings}`} }`,
    'plugins.js': `${HEAD}\nexport default [${objects.join(',\n')}];`,
  });
}

export function buildOf(sandbox: Sandbox, env?: Variables): Result {
  return sandbox.build('--src app --explain', env);
}

/** What each plugin has written, in their order. */
export function valuesOf(sandbox: Sandbox): string[] {
  return Object.values(sandbox.snapshot('app/generated/values'));
}

/** Builds, and gives why that was needed. Empty if the build was skipped. */
export function reasonsOf(sandbox: Sandbox, env?: Variables): string[] {
  const { stdout } = buildOf(sandbox, env);
  if (stdout.includes('is up to date')) return [];
  const [, lines] = /^Rebuilt because:\n((?: {2}.*\n)+)/m.exec(stdout) ?? [];
  if (lines === undefined) throw new Error(`No reason is given:\n${stdout}`);
  return lines.trim().split('\n  ').sort();
}
