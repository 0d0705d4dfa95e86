import {
  CompletionItemKind,
  type CompletionItem,
  type CompletionList,
  type CompletionParams,
} from 'vscode-languageserver';
import { peekProject } from '../../compiler/project/index.ts';
import type { NodeKind } from '../../compiler/syntax/index.ts';
import { describe } from '../features/hover.ts';
import type { Viewed } from '../symbols/project-view.ts';
import type { Kind } from '../symbols/symbol.ts';
import { childOf, type Node } from '../syntax/nodes.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { offerInCode } from './code.ts';
import { Cursor, offerWords, startingAt, type Offer } from './cursor.ts';
import { offerInDeclaration, offerSettings } from './declarations.ts';
import { offerKeywords } from './keywords.ts';
import { offerInMarkup } from './markup.ts';
import { offerArguments, offerInWorkflow } from './workflows.ts';

export const TRIGGER_CHARACTERS = ['.', '<', '/', '@', ':', '"'];

const PROSE = new Set<NodeKind>([
  'comment',
  'markup_comment',
  'text',
  'css',
  'regex',
  'template',
  'color',
  'bare_text',
]);
/** Describing a declaration parses its file, which a long list is not worth. */
const MAX_DESCRIBED = 60;

const ITEM_KINDS: Record<Kind, CompletionItemKind> = {
  entity: CompletionItemKind.Struct,
  alias: CompletionItemKind.TypeParameter,
  scalar: CompletionItemKind.TypeParameter,
  field: CompletionItemKind.Field,
  relation: CompletionItemKind.Reference,
  page: CompletionItemKind.Class,
  component: CompletionItemKind.Class,
  store: CompletionItemKind.Module,
  workflow: CompletionItemKind.Event,
  upload: CompletionItemKind.Class,
  action: CompletionItemKind.Function,
  state: CompletionItemKind.Variable,
  parameter: CompletionItemKind.Property,
  slot: CompletionItemKind.Property,
  constant: CompletionItemKind.Constant,
  variable: CompletionItemKind.Variable,
  function: CompletionItemKind.Function,
  step: CompletionItemKind.Function,
  annotation: CompletionItemKind.Property,
};

/** Libraries and assets, whose names stand in quotes. */
function offerInString(cursor: Cursor, node: Node, workspace: Workspace): Offer[] | undefined {
  const { root, isLoose } = cursor.view;
  if (node.kind !== 'string') return undefined;
  if (node.field === 'source') {
    const projects = isLoose ? [] : [...workspace.indexFor(root).projects()];
    const libraries = projects.filter(
      ([, [folder = root]]) => folder !== root && peekProject(folder).kind === 'library',
    );
    return startingAt(
      node.start + 1,
      offerWords(
        libraries.map(([name]) => name),
        CompletionItemKind.Module,
      ),
    );
  }
  if (cursor.textOf(childOf(node.parent?.parent, 'callee')) !== 'asset') return undefined;
  return startingAt(node.start + 1, offerWords(cursor.catalogue.program.assets?.keys() ?? [], CompletionItemKind.File));
}

function offersAt(cursor: Cursor, workspace: Workspace): Offer[] {
  const { node } = cursor;
  if (!node) return offerKeywords(cursor);
  if (PROSE.has(node.kind)) return [];
  const whole = offerInMarkup(cursor, node) ?? offerInString(cursor, node, workspace);
  if (whole) return whole;
  const placed = offerInDeclaration(cursor, node) ?? offerInWorkflow(cursor, node);
  const code = placed ? { offers: placed, isExclusive: false } : offerInCode(cursor);
  const offers = code.offers.length > 0 ? code.offers : offerSettings(cursor);
  const takesKeywords =
    !code.isExclusive &&
    node.kind === 'identifier' &&
    node.field !== 'property' &&
    node.parent?.parent?.kind !== 'relation';
  return takesKeywords ? [...offers, ...offerKeywords(cursor)] : offers;
}

/** Whether a character that asks for completion in markup or a string was typed where it is only an operator. */
function isIdleTrigger({ node }: Cursor, character: string | undefined): boolean {
  if (character === '"') return node?.kind !== 'string' && node?.kind !== 'attribute_string';
  if (character === ':') return node?.kind !== 'attribute_name' && node?.parent?.kind !== 'event';
  return (character === '<' || character === '/') && node?.kind === 'identifier' && node.parent?.kind !== 'element';
}

export async function complete(
  viewed: Viewed,
  { position, context }: CompletionParams,
  workspace: Workspace,
): Promise<CompletionList> {
  const { view, source } = viewed;
  const cursor = new Cursor(viewed, source.offsetAt(position));
  const { node, wordStart, offset } = cursor;
  if (isIdleTrigger(cursor, context?.triggerCharacter)) return { isIncomplete: false, items: [] };
  const isCommand = node?.kind === 'command_arguments';
  const offers = isCommand ? await offerArguments(cursor, node, source.text, workspace) : offersAt(cursor, workspace);
  const seen = new Set<string>();
  const distinct = offers.filter(({ label, text = label, kind }) => {
    const identity = kind === CompletionItemKind.Text ? label : text;
    return !seen.has(identity) && seen.add(identity);
  });
  const items = distinct.map(({ label, text = label, symbol, start = wordStart, ...rest }, index): CompletionItem => ({
    label,
    kind: rest.kind ?? (symbol && ITEM_KINDS[symbol.kind]),
    detail: rest.detail ?? symbol?.signature.replace(/( \{)?\n[^]*/, ''),
    documentation: symbol && index < MAX_DESCRIBED ? describe(symbol, view) : rest.documentation,
    sortText: String(index).padStart(5, '0'),
    filterText: rest.kind === CompletionItemKind.Text ? text : undefined,
    textEdit: { range: source.rangeOf({ start, end: offset }), newText: text },
  }));
  // A command's suggestions are narrowed by the plugin, not by the editor.
  return { isIncomplete: isCommand, items };
}
