// Takes the `import` and `export` syntax out of JavaScript, so that it can run as the body of a function.
import type { ExportDefaultDeclaration, Identifier, Node, Statement, StringLiteral } from '@babel/types';
import { isRecord, library } from '../base/index.ts';
import type { Position } from './source-maps.ts';
import { textOf } from './script-syntax.ts';

/** Stands for `import` in a call. It is as long, so no column moves. */
export const IMPORT_FUNCTION = '$impor';
const DEFAULT_EXPORT = '$default';

/** One name that a statement takes from a module. */
export interface Binding {
  /** Undefined for the whole namespace. */
  imported: string | undefined;
  /** The name in this module, or, for `export … from`, the name that is exported. */
  name: string;
}

/** An `import` statement, or an `export … from`. */
export interface ImportStatement {
  specifier: string;
  position: Position;
  imports: Binding[];
  reexports: Binding[];
  /** For `export * from`. */
  exportsAll: boolean;
}

/** A call of `import()` or `require()` with a written string. */
export interface ImportCall {
  specifier: string;
  asRequire: boolean;
}

export interface ModuleSyntax {
  /** All that is left of the code is at its old line and column. */
  body: string;
  statements: ImportStatement[];
  calls: ImportCall[];
  /** The local name of each export. Undefined for CommonJS, which may have `import` statements all the same. */
  exports: Map<string, string> | undefined;
  hasTopLevelAwait: boolean;
}

function nameOf(node: Identifier | StringLiteral): string {
  return node.type === 'Identifier' ? node.name : node.value;
}

function declaredNames(node: Node | null | undefined): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'VariableDeclaration':
      return node.declarations.flatMap(declaredNames);
    case 'VariableDeclarator':
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return declaredNames(node.id);
    case 'ObjectPattern':
      return node.properties.flatMap(declaredNames);
    case 'ObjectProperty':
      return declaredNames(node.value);
    case 'ArrayPattern':
      return node.elements.flatMap(declaredNames);
    case 'AssignmentPattern':
      return declaredNames(node.left);
    case 'RestElement':
      return declaredNames(node.argument);
    default:
      return [];
  }
}

function isNode(value: unknown): value is Node {
  return isRecord(value) && typeof value['type'] === 'string';
}

/** In no particular order. A long chain of operators is too deep for recursion. */
function* descendants(root: Node): Generator<Node> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    for (const member of Object.values(node) as unknown[])
      for (const child of Array.isArray(member) ? (member as unknown[]) : [member])
        if (isNode(child)) pending.push(child);
  }
}

class ModuleReader {
  private readonly code: string;
  private readonly edits: { start: number; end: number; text: string }[] = [];
  private readonly statements: ImportStatement[] = [];
  private exports: Map<string, string> | undefined;

  constructor(code: string) {
    this.code = code;
  }

  read(): ModuleSyntax {
    const { program } = library('@babel/parser').parse(this.code, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      allowReturnOutsideFunction: true,
    });
    if (program.interpreter) this.remove(program.interpreter);
    for (const statement of program.body) this.readStatement(statement);
    const calls = this.readCalls(program);
    const hasTopLevelAwait = program.extra?.['topLevelAwait'] === true;
    if (hasTopLevelAwait) this.exports ??= new Map();
    return { body: this.edited(), statements: this.statements, calls, exports: this.exports, hasTopLevelAwait };
  }

  private readStatement(node: Statement): void {
    if (node.type.startsWith('Export')) this.exports ??= new Map();
    if (node.type === 'ImportDeclaration') {
      const imports = node.specifiers.map((specifier) => ({
        name: specifier.local.name,
        imported:
          specifier.type === 'ImportSpecifier'
            ? nameOf(specifier.imported)
            : specifier.type === 'ImportDefaultSpecifier'
              ? 'default'
              : undefined,
      }));
      this.addStatement(node, node.source, { imports });
    } else if (node.type === 'ExportAllDeclaration') {
      this.addStatement(node, node.source, { exportsAll: true });
    } else if (node.type === 'ExportDefaultDeclaration') {
      this.readDefaultExport(node);
    } else if (node.type === 'ExportNamedDeclaration' && node.declaration) {
      for (const name of declaredNames(node.declaration)) this.exports?.set(name, name);
      this.replace(node.start, node.declaration.start, '');
    } else if (node.type === 'ExportNamedDeclaration') {
      const reexports = node.specifiers.map((specifier) => ({
        name: nameOf(specifier.exported),
        imported: specifier.type === 'ExportSpecifier' ? nameOf(specifier.local) : undefined,
      }));
      if (node.source) return this.addStatement(node, node.source, { reexports });
      for (const { name, imported = name } of reexports) this.exports?.set(name, imported);
      this.remove(node);
    }
  }

  private readDefaultExport({ start, declaration }: ExportDefaultDeclaration): void {
    const [name] = declaration.type === 'Identifier' ? [] : declaredNames(declaration);
    this.exports?.set('default', name ?? DEFAULT_EXPORT);
    if (name !== undefined) return this.replace(start, declaration.start, '');
    // A function stays a declaration, so that it is hoisted.
    const isDeclaration = declaration.type === 'FunctionDeclaration' || declaration.type === 'ClassDeclaration';
    const pattern = isDeclaration ? /export default ((?:async )?function\*?|class)/y : /export default/y;
    pattern.lastIndex = start ?? 0;
    const keyword = pattern.exec(this.code)?.[1];
    this.replace(start, pattern.lastIndex, keyword ? `${keyword} ${DEFAULT_EXPORT}` : `var ${DEFAULT_EXPORT} =`);
  }

  private addStatement(node: Node, source: StringLiteral, parts: Partial<ImportStatement>): void {
    const { line = 1, column = 0 } = source.loc?.start ?? {};
    const position = { line, column: column + 1 };
    this.statements.push({
      specifier: source.value,
      position,
      imports: [],
      reexports: [],
      exportsAll: false,
      ...parts,
    });
    this.remove(node);
  }

  private readCalls(program: Node): ImportCall[] {
    const calls: ImportCall[] = [];
    let hasOwnRequire = false;
    for (const node of descendants(program)) {
      if (node.type === 'VariableDeclarator') hasOwnRequire ||= declaredNames(node).includes('require');
      if (node.type !== 'CallExpression') continue;
      const { callee } = node;
      if (callee.type === 'Import') this.replace(callee.start, callee.end, IMPORT_FUNCTION);
      const asRequire = callee.type === 'Identifier' && callee.name === 'require';
      const specifier = asRequire || callee.type === 'Import' ? textOf(node.arguments[0]) : undefined;
      if (specifier !== undefined) calls.push({ specifier, asRequire });
    }
    // What `createRequire` gives is Node's, and may start at any folder.
    return calls.filter(({ asRequire }) => !(asRequire && hasOwnRequire));
  }

  private remove({ start, end }: Node): void {
    this.replace(start, end, '');
  }

  private replace(start: number | null | undefined, end: number | null | undefined, text: string): void {
    this.edits.push({ start: start ?? 0, end: end ?? 0, text });
  }

  private edited(): string {
    let result = '';
    for (const { start, end, text } of this.edits.sort((a, b) => a.start - b.start)) {
      const padding = this.code.slice(start + text.length, end).replace(/[^\n]/g, ' ');
      result += this.code.slice(result.length, start) + text + padding;
    }
    return result + this.code.slice(result.length);
  }
}

/** `code` is as esbuild prints it: with every semicolon, and with single spaces between keywords. */
export function readModuleSyntax(code: string): ModuleSyntax {
  return new ModuleReader(code).read();
}
