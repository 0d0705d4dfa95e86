// Makes a client importable, in the way that the workspace links its other libraries.
import { posix } from 'node:path';
import { detectPackageManager, type Tree } from '@nx/devkit';
import { DEFAULT_DIST, isRecord, library } from '../../compiler/base/index.ts';
import { parseJson, withMissing } from '../../scaffold/json-edits.ts';
import { ScaffoldError } from '../../scaffold/names.ts';
import { joinPackageWorkspace } from './package-workspace.ts';
import { addFiles } from './workspace.ts';

const BASE_TSCONFIG = 'tsconfig.base.json';
const TSCONFIG = 'tsconfig.json';
/** A path leads to one file for both types and code, so this one stands for the `.d.ts` and the `.js`. */
const SOURCE_ENTRY = 'src/index.ts';
export const TSC_OUTPUT = 'out-tsc';

export function readObject(tree: Tree, file: string): Record<string, unknown> {
  const value = parseJson(tree.read(file, 'utf8') ?? '{}');
  return isRecord(value) ? value : {};
}

function hasPackageWorkspaces(tree: Tree): boolean {
  if (detectPackageManager(tree.root) !== 'pnpm') return 'workspaces' in readObject(tree, 'package.json');
  return library('yaml')
    .parseDocument(tree.read('pnpm-workspace.yaml', 'utf8') ?? '')
    .has('packages');
}

function addPath(tree: Tree, options: Record<string, unknown>, importPath: string, root: string): void {
  const baseUrl = typeof options['baseUrl'] === 'string' ? options['baseUrl'] : '.';
  const entry = posix.relative(posix.join('/', baseUrl), posix.join('/', root, SOURCE_ENTRY));
  const path = entry.startsWith('../') ? entry : `./${entry}`;
  const present = isRecord(options['paths']) ? options['paths'][importPath] : undefined;
  if (present !== undefined && !(Array.isArray(present) && present.includes(path)))
    throw new ScaffoldError(`${BASE_TSCONFIG} has a path '${importPath}' already. Choose another with --importPath.`);
  const text = tree.read(BASE_TSCONFIG, 'utf8') ?? '{}';
  tree.write(BASE_TSCONFIG, withMissing(text, { compilerOptions: { paths: { [importPath]: [path] } } }));
  addFiles(tree, root, { [SOURCE_ENTRY]: `export * from '../${DEFAULT_DIST}/index.js';\n` });
}

/**
 * `tsc --build` skips a project unless its own files or a project that it references have changed. So the declarations
 * are made a project, which `nx sync` then adds to the references of each consumer.
 */
function addReference(tree: Tree, root: string, references: unknown[]): void {
  const compilerOptions = {
    composite: true,
    emitDeclarationOnly: true,
    outDir: TSC_OUTPUT,
    target: 'es2022',
    module: 'nodenext',
    types: [],
    skipLibCheck: true,
  };
  const settings = { compilerOptions, include: [`${DEFAULT_DIST}/**/*.d.ts`] };
  addFiles(tree, root, { [TSCONFIG]: `${JSON.stringify(settings, undefined, 2)}\n` });
  if (references.some((reference) => isRecord(reference) && posix.join(String(reference['path']), '.') === root))
    return;
  tree.write(TSCONFIG, withMissing(tree.read(TSCONFIG, 'utf8') ?? '{}', { references: [{ path: `./${root}` }] }));
}

/** Says whether the library is a package that an install has to link. */
export function makeImportable(tree: Tree, importPath: string, root: string): boolean {
  const { compilerOptions } = readObject(tree, BASE_TSCONFIG);
  const options = isRecord(compilerOptions) ? compilerOptions : {};
  const isPackage = hasPackageWorkspaces(tree) || !tree.exists(BASE_TSCONFIG);
  if (!isPackage || Object.keys(options['paths'] ?? {}).length > 0) addPath(tree, options, importPath, root);
  const { references } = readObject(tree, TSCONFIG);
  if (isPackage && Array.isArray(references)) addReference(tree, root, references);
  return isPackage && joinPackageWorkspace(tree, root);
}
