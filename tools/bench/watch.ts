// `locus build --watch`, and the parser behind it.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Reporter } from '../../packages/compiler/diagnostics/reporter.ts';
import { LiveFile } from '../../packages/compiler/live/file.ts';
import { parseFile } from '../../packages/compiler/syntax/parse-file.ts';
import { LOCUS, Sandbox, cleanEnvironment } from '../testing/sandbox.ts';
import { measure, median } from './measure.ts';
import { APP, cold } from './project.ts';
import { DECLARATION_PLUGINS, SMALL_PLUGINS, feature, inFolder, range, workload } from './workload.ts';

const SAMPLES = 40;
const WARM_UP = 5;
const PAUSE_MS = 250;

/** What each edit replaces. `#` stands for a number that is new each time. */
const EDITS = {
  "a page's text": [/<h1>[^<]*/, '<h1>Books #'],
  'a server action': [/log\("[^"]*/, 'log("book #'],
  "an entity's field": [/blurb\d*:/, 'blurb#:'],
} as const;

class Watched {
  readonly sandbox: Sandbox;
  private readonly files: number;
  private readonly child: ReturnType<typeof spawn>;
  private onBuilt: (error?: Error) => void = () => undefined;
  private edits = 0;

  constructor(files: number, plugins: Record<string, string>) {
    this.files = files;
    this.sandbox = new Sandbox(workload({ apps: 1, libraries: 0, files })).write(inFolder(APP, plugins));
    this.child = spawn(process.execPath, [LOCUS, 'build', '--watch'], {
      cwd: this.sandbox.path(APP),
      env: cleanEnvironment(),
    });
    this.child.stdout?.on('data', (chunk: Buffer) => /: [1-9]\d* written/.test(chunk.toString()) && this.onBuilt());
    this.child.stderr?.on('data', (chunk: Buffer) => this.onBuilt(new Error(chunk.toString())));
  }

  get megabytes(): number {
    return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${this.child.pid}/status`, 'utf8'))?.[1]) / 1024;
  }

  built(): Promise<void> {
    return new Promise((resolve, reject) => (this.onBuilt = (error) => (error ? reject(error) : resolve())));
  }

  /** Each edit goes to another file. The time is from before it is saved until all of its output is written. */
  async edit([pattern, replacement]: readonly [RegExp, string]): Promise<number> {
    const file = `${APP}/src/desk${(++this.edits * 37) % this.files}.locus`;
    const text = this.sandbox.read(file).replace(pattern, replacement.replace('#', String(this.edits)));
    const [built, start] = [this.built(), performance.now()];
    this.sandbox.write({ [file]: text });
    await built;
    return performance.now() - start;
  }

  async stop(): Promise<void> {
    this.child.kill();
    await new Promise((resolve) => this.child.on('close', resolve));
    const [output, clean] = [this.sandbox.snapshot(`${APP}/generated`), this.sandbox.cleanBuild(APP)];
    if (JSON.stringify(output) !== JSON.stringify(clean)) throw new Error('The output differs from a clean build.');
  }
}

async function watch(files: number, plugins = {}): Promise<Watched> {
  const watched = new Watched(files, plugins);
  await watched.built();
  return watched;
}

/** Gives each project's median time. */
async function editInTurns(projects: Watched[], edit: readonly [RegExp, string], samples: number): Promise<number[]> {
  const times = projects.map((): number[] => []);
  for (const _ of range(WARM_UP + samples)) {
    for (const [index, project] of projects.entries()) {
      await setTimeout(PAUSE_MS);
      times[index]?.push(await project.edit(edit));
    }
  }
  return times.map((series) => median(series.slice(WARM_UP)));
}

export async function benchWatch(): Promise<void> {
  console.log('From a saved edit to written output');
  const sandbox = new Sandbox(workload({ apps: 1, libraries: 0, files: 1000 }));
  const coldMs = measure({ 'cold, 1,000 files': cold(sandbox) })['cold, 1,000 files'].seconds * 1000;
  const projects = [await watch(100), await watch(1000)];
  for (const [name, edit] of Object.entries(EDITS)) {
    const [small = 0, large = 0] = await editInTurns(projects, edit, SAMPLES);
    console.log(
      `  ${name.padEnd(20)}100 files ${small.toFixed(1)} ms, 1,000 files ${large.toFixed(1)} ms: ${(large / small).toFixed(2)} times that, and 1/${(coldMs / large).toFixed(0)} of cold`,
    );
  }
  for (const project of projects) await project.stop();
}

export async function benchWatchPlugins(): Promise<void> {
  console.log(
    'From a saved edit to written output at 1,000 files: no plugin, four small ones, and those by declaration',
  );
  const projects = [await watch(1000), await watch(1000, SMALL_PLUGINS), await watch(1000, DECLARATION_PLUGINS)];
  for (const [name, edit] of Object.entries(EDITS)) {
    const [plain = 0, ...others] = await editInTurns(projects, edit, SAMPLES / 2);
    const compared = others.map((ms) => `${ms.toFixed(1)} ms (${(ms / plain).toFixed(2)} times)`);
    console.log(`  ${name.padEnd(20)}${plain.toFixed(1)} ms, ${compared.join(', ')}`);
  }
  for (const project of projects) await project.stop();
}

export async function benchWatchMemory(): Promise<void> {
  console.log('Resident memory over 5,000 edits of all three kinds, at 1,000 files with four plugins');
  const watched = await watch(1000, SMALL_PLUGINS);
  const edits = Object.values(EDITS);
  for (const block of range(10)) {
    const samples: number[] = [];
    for (const step of range(500)) {
      await watched.edit(edits[step % edits.length] ?? EDITS["a page's text"]);
      samples.push(watched.megabytes);
    }
    console.log(
      `  to ${(block + 1) * 500}: median ${median(samples).toFixed(0)} MB, peak ${Math.max(...samples).toFixed(0)} MB`,
    );
  }
  await watched.stop();
}

export function benchKeystroke(): void {
  let text = '';
  for (let id = 0; text.split('\n').length <= 10_000; id++) text += feature(`F${id}`);
  console.log(`A keystroke in a file of ${text.split('\n').length} lines, from the text to the AST`);
  const timed = (parse: (reporter: Reporter) => unknown): number => {
    const [reporter, start] = [new Reporter({ file: '.', line: 1, column: 1 }), performance.now()];
    parse(reporter);
    return performance.now() - start;
  };
  const file = new LiveFile('a.locus');
  const places = [...text.matchAll(/(?<=loans \+ )1/g)].map(({ index }) => index);
  const keys = { 'a digit': '2', 'a line break': '\n', 'a syntax error': ')' };
  for (const [name, key] of Object.entries(keys)) {
    const [full, again]: [number[], number[]] = [[], []];
    for (const round of range(WARM_UP + SAMPLES)) {
      const at = places[(round * 37) % places.length] ?? 0;
      // As flat as a text that was read from a file.
      const typed = Buffer.from(text.slice(0, at) + key + text.slice(at)).toString();
      full.push(timed((reporter) => parseFile('a.locus', typed, reporter)));
      timed((reporter) => file.parse(text, reporter));
      again.push(timed((reporter) => file.parse(typed, reporter)));
    }
    const [slow = 0, fast = 0] = [full, again].map((samples) => median(samples.slice(WARM_UP)));
    console.log(
      `  ${name.padEnd(20)}${fast.toFixed(2)} ms, to ${slow.toFixed(1)} ms in full: ${(slow / fast).toFixed(0)} times as fast`,
    );
  }
  file.close();
}
