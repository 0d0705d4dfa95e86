// The package's type declarations, as a record keeps them and as the type checker compares them.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  API,
  ModuleKind,
  SymbolFlags,
  type Checker,
  type Program,
  type Symbol as TypeScriptSymbol,
} from 'typescript-native/sync';
import { relativePath } from '../../../packages/compiler/base/files.ts';
import { REPOSITORY } from '../../process.ts';
import { Sandbox } from '../../testing/sandbox.ts';
import { exportsOf } from './package.ts';
import { TypeComparison } from './type-comparison.ts';

export interface Declarations {
  /** The declaration file of each name that can be imported. */
  entries: Record<string, string>;
  /** The lines of those files and of all that they import, by their path in the package. */
  files: Record<string, string[]>;
}

function withProgram<Result>(rootFiles: string[], work: (program: Program) => Result): Result {
  const api = new API({ cwd: REPOSITORY });
  try {
    return work(api.createProgram(rootFiles, { strict: true, module: ModuleKind.NodeNext, types: ['node'] }));
  } finally {
    api.close();
  }
}

export function readDeclarations(packageRoot: string): Declarations {
  const entries: Declarations['entries'] = {};
  for (const { specifier, types } of exportsOf(packageRoot)) if (types) entries[specifier] = join(types);
  const rootFiles = Object.values(entries).map((file) => join(packageRoot, file));
  const missing = rootFiles.find((file) => !existsSync(file));
  if (missing !== undefined) throw new Error(`${missing} is missing. To build with types, run: npm run build`);
  const reached = withProgram(rootFiles, (program) => {
    const files = program.getSourceFileNames().map((file) => relativePath(packageRoot, file));
    const own = files.filter((file) => !/^(\.\.|node_modules)\//.test(file));
    for (const file of own)
      for (const { text } of program.getSemanticDiagnostics(join(packageRoot, file)))
        throw new Error(`${file}: ${text}`);
    return own;
  });
  const linesOf = (file: string): string[] => readFileSync(join(packageRoot, file), 'utf8').trimEnd().split('\n');
  return { entries, files: Object.fromEntries(reached.sort().map((file) => [file, linesOf(file)])) };
}

function exportedSymbols(checker: Checker, file: string): Map<string, TypeScriptSymbol> {
  const module = checker.getSymbolOfSourceFile(file);
  if (!module) throw new Error(`${file} is not a module.`);
  return new Map(
    checker
      .getExportsOfModule(module)
      .map((symbol) => [symbol.name, symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol]),
  );
}

/** For each released export that is gone or no longer fits, the first such place in it. */
export function findTypeBreaks(released: Declarations, current: Declarations): string[] {
  const sandbox = new Sandbox({ 'package.json': { type: 'module' } }).link(
    'node_modules',
    join(REPOSITORY, 'node_modules'),
  );
  const rootFiles: string[] = [];
  for (const [folder, { entries, files }] of Object.entries({ released, current })) {
    for (const [file, lines] of Object.entries(files)) sandbox.write({ [`${folder}/${file}`]: lines.join('\n') });
    rootFiles.push(...Object.values(entries).map((file) => sandbox.path(`${folder}/${file}`)));
  }
  return withProgram(rootFiles, (program) => {
    const { checker } = program.getProject();
    const comparison = new TypeComparison(checker);
    const examine = (before: TypeScriptSymbol, now: TypeScriptSymbol | undefined): string | undefined => {
      const meaning = before.flags & SymbolFlags.Value ? SymbolFlags.Value : SymbolFlags.Type | SymbolFlags.Namespace;
      if (!now || !(now.flags & meaning)) return ' is gone';
      if (!(before.flags & (SymbolFlags.Value | SymbolFlags.Type))) return undefined;
      return meaning === SymbolFlags.Value
        ? comparison.compare(checker.getTypeOfSymbol(before), checker.getTypeOfSymbol(now), 'package')
        : comparison.compare(checker.getDeclaredTypeOfSymbol(before), checker.getDeclaredTypeOfSymbol(now), 'either');
    };
    return Object.entries(released.entries).flatMap(([specifier, file]) => {
      const successor = current.entries[specifier];
      if (successor === undefined) return `${specifier} has no types`;
      const now = exportedSymbols(checker, sandbox.path(`current/${successor}`));
      return [...exportedSymbols(checker, sandbox.path(`released/${file}`))].flatMap(([name, symbol]) => {
        const found = examine(symbol, now.get(name));
        return found ? `${specifier}: ${name}${found}` : [];
      });
    });
  });
}
