import type { NodePath, TraverseOptions, Visitor } from '@babel/traverse';
import type { File, Identifier, Program, StringLiteral } from '@babel/types';
import { library } from '../../../compiler/base/index.ts';
import { readMap, type SourceMap } from './module.ts';

// Babel's side of the hooks. It is loaded only for a plugin that asks for a script's tree.

type ByName = Record<string, object>;

interface ScriptFacts {
  programPath: NodePath<Program> | undefined;
  imports: { sideEffect: object[]; dynamic: object[]; others: ByName };
  exports: Record<
    | 'aggregatedAll'
    | 'aggregatedName'
    | 'aggregatedNamespace'
    | 'declared'
    | 'declaredDefault'
    | 'declaredDefaultExpression',
    ByName
  >;
}

type Visit = (path: NodePath) => unknown;

/** Its types leave out the states and the wrapper. */
type Merge = (
  visitors: TraverseOptions[],
  states: { key: number }[],
  wrap: (key: number, phase: string, visit: Visit) => Visit,
) => TraverseOptions;

const IMPORT_TYPES = {
  ImportSpecifier: 'specifier',
  ImportDefaultSpecifier: 'default',
  ImportNamespaceSpecifier: 'namespace',
};

export function parseScript(content: string): File {
  return library('@babel/parser').parse(content, { sourceType: 'unambiguous', plugins: ['jsx'] });
}

function nameOf(node: Identifier | StringLiteral): string {
  return node.type === 'Identifier' ? node.name : node.value;
}

function exportsVisitor({ exports }: ScriptFacts): Visitor {
  const add = (type: keyof typeof exports, name: string | undefined, facts: object): void => {
    exports[type][name ?? Object.keys(exports[type]).length] = { type, name, ...facts };
  };
  return {
    ExportAllDeclaration: (path) => add('aggregatedAll', undefined, { path, source: path.node.source.value }),
    ExportDefaultDeclaration(path) {
      const declaration = path.get('declaration');
      const isDeclared = declaration.isDeclaration() || declaration.isIdentifier();
      add(isDeclared ? 'declaredDefault' : 'declaredDefaultExpression', 'default', { path, declaration });
    },
    ExportNamedDeclaration(path) {
      const source = path.node.source?.value;
      const declared = (name: string, identifier: Identifier): void =>
        add('declared', name, { path, identifier, declaration: path.scope.getBinding(identifier.name)?.path });
      if (path.node.declaration)
        for (const [name, identifier] of Object.entries(path.getOuterBindingIdentifiers())) declared(name, identifier);
      for (const specifier of path.node.specifiers) {
        const name = nameOf(specifier.exported);
        if (specifier.type !== 'ExportSpecifier') add('aggregatedNamespace', name, { path, source, specifier });
        else if (source === undefined) declared(name, specifier.local);
        else add('aggregatedName', name, { path, source, specifier });
      }
    },
  };
}

export function describeScript(ast: File): ScriptFacts {
  const facts: ScriptFacts = {
    programPath: undefined,
    imports: { sideEffect: [], dynamic: [], others: {} },
    exports: {
      aggregatedAll: {},
      aggregatedName: {},
      aggregatedNamespace: {},
      declared: {},
      declaredDefault: {},
      declaredDefaultExpression: {},
    },
  };
  const { imports } = facts;
  library('@babel/traverse').default(ast, {
    ...exportsVisitor(facts),
    Program: (path) => void (facts.programPath = path),
    ImportDeclaration(path) {
      const source = path.node.source.value;
      if (path.node.specifiers.length === 0) imports.sideEffect.push({ type: 'sideEffect', source, path });
      for (const specifier of path.node.specifiers)
        imports.others[specifier.local.name] = { type: IMPORT_TYPES[specifier.type], source, specifier, path };
    },
    CallExpression(path) {
      const { callee, arguments: args } = path.node;
      if (callee.type === 'Import' && args[0]?.type === 'StringLiteral')
        imports.dynamic.push({ type: 'dynamic', source: args[0].value, path });
    },
  });
  return facts;
}

/** All visitors share one walk. `onVisit` is told whose is about to run. */
export function walkScript(ast: File, visitors: TraverseOptions[], onVisit: (index: number) => void): void {
  const { default: traverse, visitors: tools } = library('@babel/traverse');
  const merged = (tools.merge as Merge)(
    visitors,
    visitors.map((_, key) => ({ key })),
    (index, _, visit) => (path) => {
      onVisit(index);
      return visit(path);
    },
  );
  traverse(ast, merged);
}

export function printScript(ast: File, source: string, content: string): { content: string; map: SourceMap | null } {
  const { code, map } = library('@babel/generator').default(ast, { sourceMaps: true, sourceFileName: source }, content);
  return { content: code, map: readMap(map) };
}
