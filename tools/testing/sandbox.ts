import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { globSync } from 'tinyglobby';
import type { Diagnostic } from '../../packages/compiler/diagnostics/diagnostic.ts';
import { REPOSITORY } from '../process.ts';

export type Files = Record<string, string | Uint8Array | object>;
export type Variables = Record<string, string | undefined>;

export interface Result {
  status: number | null;
  stdout: string;
  stderr: string;
  /** Both streams, without colours. */
  output: string;
}

export const LOCUS = join(REPOSITORY, 'bin/locus.js');

const parent = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'locus-')));
process.on('exit', () => fs.rmSync(parent, { recursive: true, force: true, maxRetries: 3 }));
// A test that is ended from outside still stops its servers.
process.once('SIGTERM', () => process.exit(1));

/** Without what the command that runs the tests has set for itself. */
export function cleanEnvironment(extra: Variables = {}): Variables {
  const isOwn =
    /^(NX_|LOCUS_PLUGIN|npm_(?!config_(registry|cache|nodedir|userconfig))|(INIT_CWD|FORCE_COLOR|CI|GITHUB_ACTIONS|DATABASE_URL|PORT|HOST|SMTP_URL|LOCUS_DATA_ROOT|LOCUS_JWT_SECRET|NODE_ENV)$)/;
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOwn.test(name))),
    NO_COLOR: '1',
    // Reading them can take longer than the rest of Node's start. Only installs need them.
    NODE_EXTRA_CA_CERTS: undefined,
    ...extra,
  };
}

/** A temporary folder that real commands run in. It is gone when the process ends. */
export class Sandbox {
  readonly root: string;

  constructor(files: Files = {}, name = 'work') {
    this.root = join(fs.mkdtempSync(join(parent, 's')), name);
    fs.mkdirSync(this.root, { recursive: true });
    this.write(files);
  }

  path(file: string): string {
    return join(this.root, file);
  }

  /** An object is written as JSON. */
  write(files: Files): this {
    for (const [file, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(
        this.path(file),
        typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content, undefined, 2),
      );
    }
    return this;
  }

  read(file: string): string {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  has(file: string): boolean {
    return fs.existsSync(this.path(file));
  }

  remove(file: string): void {
    fs.rmSync(this.path(file), { recursive: true, force: true });
  }

  /** Moves it out of the way, because deleting many files would keep the disk busy during the timed run. */
  discard(file: string): void {
    if (this.has(file)) fs.renameSync(this.path(file), join(fs.mkdtempSync(join(parent, 'd')), 'old'));
  }

  link(file: string, target: string): this {
    fs.mkdirSync(dirname(this.path(file)), { recursive: true });
    fs.symlinkSync(target, this.path(file));
    return this;
  }

  /** Makes packages of this repository's own install visible here. */
  linkPackages(...names: string[]): this {
    for (const name of names)
      this.link(`node_modules/${name}`, fs.realpathSync(join(REPOSITORY, 'node_modules', name)));
    return this;
  }

  replace(file: string, from: string, to: string): void {
    const text = this.read(file);
    if (!text.includes(from)) throw new Error(`${file} does not hold '${from}'.`);
    this.write({ [file]: text.replace(from, () => to) });
  }

  /** Sets the mtime to a fixed whole second, which an edit can then keep exactly. */
  pinTime(file: string): void {
    fs.utimesSync(this.path(file), 1e9, 1e9);
  }

  /** An edit that neither size nor mtime gives away, of a file whose time is pinned. */
  replaceUnseen(file: string, from: string, to: string): void {
    if (from.length !== to.length || fs.statSync(this.path(file)).mtimeMs !== 1e12)
      throw new Error(`This edit of ${file} would be seen.`);
    this.replace(file, from, to);
    this.pinTime(file);
  }

  /** Each file's bytes, by its path in the folder. */
  snapshot(folder = 'generated'): Record<string, string> {
    return this.describe(folder, (path) => fs.readFileSync(path, 'latin1'));
  }

  times(folder = 'generated'): Record<string, string> {
    return this.describe(folder, (path) => String(fs.statSync(path, { bigint: true }).mtimeNs));
  }

  run(command: string, args: string[], env: Variables = {}, folder = '.'): Result {
    const { status, stdout, stderr, error } = spawnSync(command, args, {
      cwd: this.path(folder),
      env: cleanEnvironment(env),
      encoding: 'utf8',
      timeout: 900_000,
      maxBuffer: 2 ** 28,
    });
    if (error) throw error;
    return { status, stdout, stderr, output: stripVTControlCharacters(stdout + stderr) };
  }

  /** Throws, with the output, unless the command succeeds. */
  must(command: string, args: string[], env?: Variables, folder?: string): Result {
    return succeeded(this.run(command, args, env, folder));
  }

  locus(args: string, env?: Variables, folder?: string): Result {
    return this.run(process.execPath, [LOCUS, ...wordsOf(args)], env, folder);
  }

  build(args = '', env?: Variables): Result {
    return succeeded(this.locus(`build ${args}`, env));
  }

  /** With paths from the sandbox. */
  diagnose(args = 'build', env?: Variables): Diagnostic[] {
    const { diagnostics } = JSON.parse(this.locus(`${args} --errors json`, env).stderr) as {
      diagnostics: Diagnostic[];
    };
    return diagnostics.map((diagnostic) => ({
      ...diagnostic,
      filePath: diagnostic.filePath.replace(`${this.root}/`, ''),
    }));
  }

  /** What a build with no cache and no earlier output gives. */
  cleanBuild(src = '.', env?: Variables): Record<string, string> {
    this.remove('../clean');
    this.build(`--src ${src} --out ../clean --no-cache`, env);
    return this.snapshot('../clean');
  }

  private describe(folder: string, of: (path: string) => string): Record<string, string> {
    const files = globSync('**', { cwd: this.path(folder), dot: true }).sort();
    return Object.fromEntries(files.map((file) => [file, of(this.path(`${folder}/${file}`))]));
  }
}

export function wordsOf(line: string): string[] {
  return line.split(' ').filter((word) => word !== '');
}

export function succeeded(result: Result): Result {
  if (result.status !== 0) throw new Error(`The command ended with ${result.status}:\n${result.output}`);
  return result;
}

export function entity(name: string, fields = 'title: String'): string {
  return `database { entity ${name} { ${fields} } }\n`;
}

export function toml(kind: 'app' | 'library', name: string): string {
  return `[${kind}]\nname = "${name}"\n`;
}
