import { posix } from 'node:path';
import type { Tree } from '@nx/devkit';
import { isRecord } from '../../compiler/base/index.ts';
import { withItem } from '../../scaffold/json-edits.ts';
import { addIgnoreRules } from './ignore-files.ts';
import { addToJson, readObject } from './json-files.ts';
import { hasNxPlugin } from './workspace.ts';

const BASE_CONFIG = 'tsconfig.base.json';
const SOLUTION_CONFIG = 'tsconfig.json';
const DECLARATIONS = 'out-tsc';

/** Nx's TypeScript preset: the packages are workspaces, and the root's tsconfig.json only refers to their projects. */
function usesProjectReferences(tree: Tree): boolean {
  const { compilerOptions } = readObject(tree, BASE_CONFIG);
  const { files, include, extends: parent } = readObject(tree, SOLUTION_CONFIG);
  const lists = [files, include].filter((list) => Array.isArray(list));
  return (
    isRecord(compilerOptions) &&
    compilerOptions['composite'] === true &&
    parent === `./${BASE_CONFIG}` &&
    lists.length > 0 &&
    lists.every((list) => list.length === 0) &&
    ('workspaces' in readObject(tree, 'package.json') || tree.exists('pnpm-workspace.yaml'))
  );
}

function addReference(tree: Tree, root: string): void {
  const { references } = readObject(tree, SOLUTION_CONFIG);
  const isListed = [references]
    .flat()
    .some((reference) => isRecord(reference) && posix.join(String(reference['path']), '.') === root);
  const text = tree.read(SOLUTION_CONFIG, 'utf8') ?? '';
  if (!isListed) tree.write(SOLUTION_CONFIG, withItem(text, 'references', { path: `./${root}` }));
}

/** Writes a plugin's tsconfig.json, and gives what its project.json needs with that. `types` are besides Node's. */
export function addTypecheck(tree: Tree, root: string, types: string[]): { projectType?: 'library'; targets: object } {
  const isReferenced = root !== '.' && usesProjectReferences(tree);
  // Nx turns its own typecheck into an echo for a project with `noEmit`.
  const emitting = isReferenced
    ? { emitDeclarationOnly: true, rootDir: '.', outDir: DECLARATIONS }
    : { noEmit: true, emitDeclarationOnly: false };
  addToJson(tree, posix.join(root, 'tsconfig.json'), {
    ...(tree.exists(BASE_CONFIG) && { extends: `${posix.relative(`/${root}`, '/') || '.'}/${BASE_CONFIG}` }),
    compilerOptions: {
      target: 'es2023',
      module: 'preserve',
      moduleResolution: 'bundler',
      types: ['node', ...types],
      strict: true,
      allowImportingTsExtensions: true,
      skipLibCheck: true,
      ...emitting,
    },
    // A referenced project has to list the JSON files that it imports.
    include: ['src', 'test', ...(isReferenced ? ['src/**/*.json', 'test/**/*.json'] : [])],
  });

  const typecheck = {
    command: isReferenced ? 'tsc --build' : 'tsc',
    options: { cwd: '{projectRoot}' },
    cache: true,
    inputs: ['default', '^default', '{workspaceRoot}/tsconfig*.json'],
    outputs: isReferenced ? [`{projectRoot}/${DECLARATIONS}`] : [],
  };
  // Nx's `move` takes a 'library' to have an entry in the root's tsconfig, and fails without one.
  if (!isReferenced) return { targets: { typecheck } };
  addReference(tree, root);
  addIgnoreRules(tree, '.gitignore', [`${DECLARATIONS}/`]);
  return { projectType: 'library', targets: hasNxPlugin(tree, '@nx/js/typescript') ? {} : { typecheck } };
}
