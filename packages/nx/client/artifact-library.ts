// Makes a library from a folder that a plugin has written. The workspace's own TypeScript compiles what needs it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isRecord, isWithin, library, realPath, relativePath } from '../../compiler/base/index.ts';
import { readManifest } from '../../compiler/output/index.ts';
import { findPackage, readJsonObject } from '../../compiler/project/index.ts';
import { SetupError } from '../../runner/errors.ts';
import { inBrief } from '../inputs/wording.ts';

type Contents = Map<string, Buffer>;

/** All paths are absolute. */
export interface Places {
  workspaceRoot: string;
  /** The library's folder, from which packages are found. */
  projectRoot: string;
  /** The folder of the artifacts. */
  source: string;
}

const ENTRIES = ['index.ts', 'index.tsx', 'index.js'];

/** The files below `from` that the app's last build wrote, by their paths in that folder. */
export function listArtifacts(appOutDir: string, from: string, workspaceRoot: string): string[] {
  const all = readManifest(appOutDir) ?? [];
  const files = all.filter((path) => path.startsWith(`${from}/`)).map((path) => path.slice(from.length + 1));
  if (ENTRIES.some((entry) => files.includes(entry))) return files;
  const others = all.flatMap((path) => /^(.+)\/index\.(tsx?|js)$/.exec(path)?.[1] ?? []);
  const alternative =
    others.length > 0 ? `, or set the target's option "from" to a folder that has one: ${inBrief(others)}` : '';
  throw new SetupError(
    `The app's build wrote no index.ts or index.js in ${relativePath(workspaceRoot, join(appOutDir, from))}. Have a plugin call ctx.writeArtifact('${from}/index.ts', …)${alternative}.`,
  );
}

const isDeclaration = (path: string): boolean => /\.d\.[cm]?ts$/.test(path);
const isTypeScript = (path: string): boolean => /\.([cm]?ts|tsx)$/.test(path) && !isDeclaration(path);

function needsCompiling(path: string, files: Contents): boolean {
  return isTypeScript(path) || (/\.[cm]?js$/.test(path) && !files.has(path.replace(/\.([cm]?)js$/, '.d.$1ts')));
}

/** Its command, because TypeScript 7 has no API for JavaScript. */
function findCompiler({ projectRoot, workspaceRoot, source }: Places): string {
  const folder = findPackage('typescript', projectRoot);
  const commands = folder && readJsonObject(join(folder, 'package.json'))?.['bin'];
  if (folder && isRecord(commands) && typeof commands['tsc'] === 'string') return join(folder, commands['tsc']);
  throw new SetupError(
    `${relativePath(workspaceRoot, source)} needs TypeScript to become a library. Install the package typescript, or have the plugin write .js files with their .d.ts.`,
  );
}

/** They do not extend the workspace's, so that no file of the workspace is an input. */
function settings(files: string[], hasNodeTypes: boolean): object {
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    jsx: 'react-jsx',
    strict: true,
    allowJs: true,
    declaration: true,
    resolveJsonModule: true,
    rewriteRelativeImportExtensions: true,
    skipLibCheck: true,
    newLine: 'lf',
    types: hasNodeTypes ? ['node'] : [],
    rootDir: 'in',
    outDir: 'out',
  };
  return { compilerOptions, files: files.map((path) => `in/${path}`) };
}

/** Runs tsc in the scratch folder, and throws unless it has passed and has read only what is in the task's key. */
function runCompiler(scratch: string, places: Places): void {
  const { workspaceRoot, source } = places;
  const folder = relativePath(workspaceRoot, source);
  const args = [findCompiler(places), '-p', '.', '--pretty', 'false', '--listFiles'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: scratch,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const lines = stdout.split(/\r?\n/).filter((line) => line !== '');
  const isPath = (line: string): boolean => /^(\/|[a-z]:[\\/])/i.test(line);
  if (status !== 0) {
    const said = lines.filter((line) => !isPath(line)).map((line) => line.replace(/^in\//, () => `${folder}/`));
    throw new SetupError(
      `${[...said, stderr].join('\n')}${folder} does not compile. Mend the plugin that writes it. Its files may import each other and installed packages.`,
    );
  }
  const outside = lines
    .map((line) => resolve(line))
    .filter((file) => isWithin(workspaceRoot, file) && !isWithin(scratch, file))
    .map((file) => relativePath(workspaceRoot, file))
    .filter((file) => !file.split('/').includes('node_modules'));
  if (outside.length > 0)
    throw new SetupError(
      `${folder} imports ${inBrief(outside)}, where a change would not rebuild the library. Have its files import only each other and installed packages.`,
    );
}

/** The scratch folder is inside the library, so that imports find its packages, and it makes each file an ES module. */
function compile(files: Contents, roots: string[], places: Places): Contents {
  const state = join(places.projectRoot, '.locus');
  mkdirSync(state, { recursive: true });
  const scratch = realPath(mkdtempSync(join(state, 'client-')));
  try {
    for (const [path, content] of files) {
      mkdirSync(dirname(join(scratch, 'in', path)), { recursive: true });
      writeFileSync(join(scratch, 'in', path), content);
    }
    const hasNodeTypes = findPackage('@types/node', places.projectRoot) !== undefined;
    writeFileSync(join(scratch, 'package.json'), JSON.stringify({ type: 'module' }));
    writeFileSync(join(scratch, 'tsconfig.json'), JSON.stringify(settings(roots, hasNodeTypes)));
    runCompiler(scratch, places);
    const out = join(scratch, 'out');
    const written = library('tinyglobby').globSync('**', { cwd: out, dot: true });
    return new Map(written.map((path) => [path, readFileSync(join(out, path))]));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** TypeScript becomes `.js` and `.d.ts`, and JavaScript gets the declarations that it lacks. All else is copied. */
export function artifactLibrary(paths: string[], places: Places): Contents {
  const files: Contents = new Map(paths.map((path) => [path, readFileSync(join(places.source, path))]));
  const sources = paths.filter((path) => needsCompiling(path, files));
  if (sources.length === 0) return files;
  const compiled = compile(files, [...sources, ...paths.filter(isDeclaration)], places);
  return new Map([...compiled, ...[...files].filter(([path]) => !isTypeScript(path))]);
}
