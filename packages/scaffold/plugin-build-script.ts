/** The `build.mjs` of a publishable plugin. `tsc` alone would copy no data files, and leave stale ones in `dist`. */
export const BUILD_SCRIPT = `// Builds dist/ with the layout of src/, so that a path from a module to a data file is right in both.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { relative, resolve } from 'node:path';
import ts from 'typescript';

const { dependencies, optionalDependencies, peerDependencies, name } = JSON.parse(readFileSync('package.json', 'utf8'));
const listed = [name, ...Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })];

const { config, error } = ts.readConfigFile('tsconfig.build.json', ts.sys.readFile);
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
const program = ts.createProgram(fileNames, options);
const checker = program.getTypeChecker();
const modules = program
  .getSourceFiles()
  .filter((file) => !file.isDeclarationFile && !file.fileName.endsWith('.json'))
  .filter((file) => !program.isSourceFileFromExternalLibrary(file));

function report(node, message) {
  const file = node.getSourceFile();
  const { line, character } = file.getLineAndCharacterOfPosition(node.getStart());
  console.error(\`\${relative('.', file.fileName)}(\${line + 1},\${character + 1}): error: \${message}\`);
  process.exitCode = 1;
}

function importedBy(node) {
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  return (node.importClause ?? node).isTypeOnly ? undefined : node.moduleSpecifier;
}

function isCommonJsGlobal(node) {
  if (!ts.isIdentifier(node) || !['__dirname', '__filename', 'require'].includes(node.text)) return false;
  const symbol = checker.getSymbolAtLocation(node);
  return symbol !== undefined && symbol === checker.resolveName(node.text, undefined, ts.SymbolFlags.Value, false);
}

/** Finds code that runs from its source in this workspace, but would fail where the package is installed. */
function check(node) {
  const specifier = importedBy(node);
  if (specifier && ts.isStringLiteralLike(specifier) && !isBuiltin(specifier.text)) {
    const [imported] = /^(@[^/]+\\/)?[^./#][^/]*/.exec(specifier.text) ?? [];
    if (imported && !listed.includes(imported))
      report(specifier, \`'\${imported}' would not be installed with the plugin. Add it to "dependencies" in package.json.\`);
  }
  if (isCommonJsGlobal(node) && node.getSourceFile().impliedNodeFormat === ts.ModuleKind.ESNext)
    report(node, \`An ES module has no '\${node.text}'. Use 'import', 'import.meta.dirname' or 'import.meta.filename'.\`);
  ts.forEachChild(node, check);
}

rmSync('dist', { recursive: true, force: true });
const diagnostics = error ? [error] : [...errors, ...ts.getPreEmitDiagnostics(program)];
if (diagnostics.length > 0) {
  console.error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  process.exit(1);
}
modules.forEach(check);
if (process.exitCode) process.exit();

program.emit();
const compiled = new Set(modules.map((file) => resolve(file.fileName)));
const isData = (path) => !compiled.has(resolve(path)) && !/\\.(test|spec)\\.[cm]?ts$/.test(path);
cpSync('src', 'dist', { recursive: true, dereference: true, filter: isData });
`;
