// Turns one file of plugin code into a function. Unlike a module of Node's, a function can be evaluated afresh for each build.
import { extname } from 'node:path';
import type { Loader, TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import { attempt, isRecord, library } from '../base/index.ts';
import { placeOfMessage } from './esbuild-place.ts';
import { IMPORT_FUNCTION, readModuleSyntax, type ModuleSyntax } from './module-syntax.ts';
import { originalPosition, type Position } from './source-maps.ts';

export const LOADERS: Partial<Record<string, Loader>> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.jsx': 'jsx',
  '.json': 'json',
};

const IMPORTS = '$locusImports';
const META = '$locusMeta';
const EXPORT = '$locusExport';

/** What the code of a module gets. An ES module gets neither `module` nor `exports`. */
export interface ModuleScope {
  module?: { exports: unknown };
  exports?: unknown;
  require: (specifier: string) => unknown;
  filename: string;
  dirname: string;
  meta: object;
  import: (specifier: unknown, options?: ImportCallOptions) => Promise<unknown>;
  /** Has a getter for each name that the module imports. */
  imports: object;
  /** Takes a getter for each of an ES module's own exports. */
  export: (getters: [name: string, get: () => unknown][]) => void;
}

const PARAMETER = `{ module, exports, require, filename: __filename, dirname: __dirname, meta: ${META}, import: ${IMPORT_FUNCTION}, imports: ${IMPORTS}, export: ${EXPORT} }`;

export interface CompiledModule extends Pick<ModuleSyntax, 'statements' | 'calls' | 'hasTopLevelAwait'> {
  /**
   * A function that takes a `ModuleScope`, and gives the module's body as a function. An ES module's is a generator,
   * which pauses once it has handed over its exports, so that modules in a cycle can reach each other's functions.
   */
  code: string;
  /** For `positionInSource`. */
  maps: string[];
  isEsModule: boolean;
  /** Imported names that TypeScript passes on, and which may therefore be types. */
  maybeTypes: string[];
}

export interface CompileError {
  message: string;
  position: Position & { length?: number };
}

export type Compilation = { module: CompiledModule } | { errors: CompileError[] };

type Steps = Generator<[code: string, options: TransformOptions], CompiledModule, TransformResult>;

function functionAround(
  body: string,
  { exports, statements, hasTopLevelAwait }: ModuleSyntax,
  imported: string[],
): string {
  const getters = Array.from(
    exports ?? [],
    ([name, local]) => `[${JSON.stringify(name)}, () => ${imported.includes(local) ? `${IMPORTS}.` : ''}${local}]`,
  );
  const head = exports
    ? `${hasTopLevelAwait ? 'async ' : ''}function* () { "use strict"; ${EXPORT}([${getters.join()}]); yield;`
    : `function () {${statements.length > 0 ? ' "use strict";' : ''}`;
  return `(${PARAMETER}) => ${head}\n${body}\n}`;
}

/** JSON needs no esbuild, which spares a large file two passes of parsing. */
function jsonModule(source: string): CompiledModule {
  const code = `(${PARAMETER}) => function () { module.exports = JSON.parse(${JSON.stringify(source)}); }`;
  return { code, maps: [], isEsModule: false, hasTopLevelAwait: false, calls: [], statements: [], maybeTypes: [] };
}

/** Yields what esbuild has to transform, so that the same steps serve with and without waiting. */
function* compile(path: string, source: string): Steps {
  const loader = LOADERS[extname(path)] ?? 'js';
  if (loader === 'json' && attempt((): unknown => JSON.parse(source)) !== undefined) return jsonModule(source);
  const common = { sourcemap: 'external', sourcesContent: false, logLevel: 'silent' } as const;
  const target = `node${process.versions.node}`;
  const plain = yield [source, { ...common, loader, target, define: { 'import.meta': META } }];
  const syntax = readModuleSyntax(plain.code);
  const maps = [plain.map];
  const imported = syntax.statements.flatMap(({ imports }) => imports.map(({ name }) => name));
  let { body } = syntax;
  if (imported.length > 0) {
    // With the statements gone, the imported names are globals, and `define` leaves a local of the same name alone.
    const define = Object.fromEntries(imported.map((name) => [name, `${IMPORTS}.${name}`]));
    // The empty export has esbuild keep to strict mode's rules of scope.
    const bound = yield [`${body}\nexport {};`, { ...common, define }];
    body = bound.code.replace(/^export \{\};\n$(?![^])/m, '');
    maps.unshift(bound.map);
  }
  const exported = new Set(syntax.exports?.values());
  return {
    code: functionAround(body, syntax, imported),
    maps,
    isEsModule: syntax.exports !== undefined,
    hasTopLevelAwait: syntax.hasTopLevelAwait,
    calls: syntax.calls,
    statements: syntax.statements.map((statement) => ({
      ...statement,
      position: originalPosition([plain.map], statement.position) ?? { line: 1, column: 1 },
    })),
    maybeTypes: loader.startsWith('ts') ? imported.filter((name) => exported.has(name)) : [],
  };
}

function failure(error: unknown): Compilation {
  const start = { line: 1, column: 1 };
  // Babel may refuse syntax that esbuild has let through.
  if (error instanceof SyntaxError) return { errors: [{ message: error.message, position: start }] };
  if (!isRecord(error) || !Array.isArray(error['errors'])) throw error;
  return {
    errors: (error as unknown as TransformFailure).errors.map(({ text, location }) => ({
      message: text,
      position: location ? placeOfMessage(location) : start,
    })),
  };
}

export async function compileModule(path: string, source: string): Promise<Compilation> {
  try {
    const steps = compile(path, source);
    let step = steps.next();
    while (!step.done) step = steps.next(await library('esbuild').transform(...step.value));
    return { module: step.value };
  } catch (error) {
    return failure(error);
  }
}

/** For `require`, which cannot wait. esbuild starts a thread for this. */
export function compileModuleSync(path: string, source: string): Compilation {
  try {
    const steps = compile(path, source);
    let step = steps.next();
    while (!step.done) step = steps.next(library('esbuild').transformSync(...step.value));
    return { module: step.value };
  } catch (error) {
    return failure(error);
  }
}

/** For a position in a module's `code`, whose first line is not the source's. */
export function positionInSource({ maps }: CompiledModule, { line, column }: Position): Position | undefined {
  return line > 1 ? originalPosition(maps, { line: line - 1, column }) : undefined;
}

/** V8 quotes code in messages such as `x is not a function`. This gives an imported name back its own spelling. */
export function withSourceNames(message: string): string {
  return message.replace(/\(0 ?, \$locusImports\.([^)]+)\)/g, '$1').replaceAll(`${IMPORTS}.`, '');
}
