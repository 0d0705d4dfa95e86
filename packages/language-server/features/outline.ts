import { SymbolKind, type DocumentSymbol, type SymbolInformation } from 'vscode-languageserver';
import type { DeclarationKind } from '../../compiler/ast/index.ts';
import type { NodeKind } from '../../compiler/syntax/index.ts';
import { childOf, contentOf, type Node } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';

const KINDS: Partial<Record<NodeKind, SymbolKind>> & Record<Exclude<DeclarationKind, 'type'>, SymbolKind> = {
  type_alias: SymbolKind.TypeParameter,
  entity: SymbolKind.Struct,
  field: SymbolKind.Field,
  relation: SymbolKind.Field,
  page: SymbolKind.Class,
  component: SymbolKind.Class,
  store: SymbolKind.Module,
  variable: SymbolKind.Variable,
  param: SymbolKind.Property,
  parameter: SymbolKind.Variable,
  action: SymbolKind.Function,
  lifecycle: SymbolKind.Event,
  workflow: SymbolKind.Event,
  bound_step: SymbolKind.Constant,
  upload: SymbolKind.Object,
  upload_field: SymbolKind.Field,
  token_group: SymbolKind.Namespace,
  token: SymbolKind.Constant,
};

function detailOf(source: Source, node: Node): string {
  const [kind, type, value] = [childOf(node, 'kind'), childOf(node, 'type'), childOf(node, 'value')];
  if (type) return source.slice({ start: (kind ?? type).start, end: type.end });
  return node.kind === 'token' && value ? source.slice(value) : node.parent?.parent ? '' : node.kind;
}

function symbolsIn(source: Source, parent: Node): DocumentSymbol[] {
  return parent.children.flatMap((node) => {
    const kind = node.children.length > 0 ? KINDS[node.kind] : undefined;
    const word = childOf(node, 'name') ?? childOf(node, 'event');
    const name = word && source.slice(contentOf(word));
    if (!kind || !word || !name?.trim()) return symbolsIn(source, node);
    return {
      name: node.kind === 'lifecycle' ? `on ${name.replace('on_', '')}` : name,
      detail: detailOf(source, node),
      kind,
      range: source.rangeOf(node),
      selectionRange: source.rangeOf(word),
      children: node.kind === 'action' ? [] : symbolsIn(source, node),
    };
  });
}

export function outline(source: Source): DocumentSymbol[] {
  return symbolsIn(source, source.root);
}

/** For a client that takes no hierarchy. */
export function flatten(symbols: DocumentSymbol[], uri: string, containerName?: string): SymbolInformation[] {
  return symbols.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, location: { uri, range }, containerName },
    ...flatten(children, uri, name),
  ]);
}
