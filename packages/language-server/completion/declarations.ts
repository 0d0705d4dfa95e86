import { CompletionItemKind } from 'vscode-languageserver';
import { startOf } from '../../compiler/ast/index.ts';
import { checkUpload } from '../../compiler/check/index.ts';
import { Reporter, type RuleName, type UnknownName } from '../../compiler/diagnostics/index.ts';
import { DEFAULT_FUNCTIONS, SCALARS } from '../../compiler/model/index.ts';
import { ANNOTATION_USAGE } from '../../compiler/syntax/index.ts';
import { annotationSymbol, scalarSymbol } from '../symbols/built-ins.ts';
import { childOf, enclosing, type Node } from '../syntax/nodes.ts';
import { PLACEHOLDER, offerSymbols, offerWords, startingAt, type Cursor, type Offer } from './cursor.ts';

/** Keeps the words that the placeholder is reported as a misspelling of. */
class Candidates extends Reporter {
  readonly words: string[] = [];

  override misspelt(_: RuleName, { name, candidates }: UnknownName): void {
    if (name === PLACEHOLDER) for (const word of candidates) this.words.push(word);
  }
}

/** The names and the fixed values of settings, which the compiler lists only when it refuses one. */
export function offerSettings({ source }: Cursor): Offer[] {
  const reporter = new Candidates(startOf(source.path));
  for (const upload of source.lower(reporter).uploads) checkUpload(upload, reporter);
  return offerWords(reporter.words, CompletionItemKind.Property);
}

function offerTypes(cursor: Cursor, holder: Node | undefined): Offer[] {
  const { catalogue } = cursor;
  if (holder?.kind === 'relation') return cursor.offerEntities();
  const scalars = offerSymbols([...SCALARS, ...(holder?.kind === 'param' ? ['slot'] : [])].map(scalarSymbol));
  const aliases = offerSymbols(catalogue.program.ast.typeAliases.map((alias) => catalogue.alias(alias)));
  const takesEntity = holder?.kind !== 'field' && holder?.kind !== 'type_alias';
  return [...scalars, ...aliases, ...(takesEntity ? cursor.offerEntities() : [])];
}

function offerInverses(cursor: Cursor, relation: Node | undefined): Offer[] {
  const { catalogue } = cursor;
  const target = catalogue.program.model.tables.get(cursor.textOf(childOf(childOf(relation, 'type'), 'name')));
  const entity = cursor.textOf(childOf(relation?.parent, 'name'));
  const own = cursor.textOf(childOf(relation, 'name'));
  const leadingBack =
    target?.entity.relations.filter(
      (other) => other.target === entity && !(target.name === entity && other.name === own),
    ) ?? [];
  return offerSymbols(leadingBack.map(({ name }) => target && catalogue.member(target, name)));
}

/** Undefined unless the cursor is at a type, an annotation or a relation's `inverse`. */
export function offerInDeclaration(cursor: Cursor, node: Node): Offer[] | undefined {
  const { parent } = node;
  if (parent?.kind === 'type') return offerTypes(cursor, parent.parent);
  if (node.kind === 'annotation_name')
    return startingAt(node.start, offerSymbols(Object.keys(ANNOTATION_USAGE).map(annotationSymbol)));
  if (parent?.kind === 'relation_option' && childOf(parent, 'name')?.kind === 'inverse')
    return offerInverses(cursor, parent.parent);
  const annotation = cursor.textOf(childOf(enclosing(node, 'annotation'), 'name'));
  if (annotation !== '@default' || node.kind !== 'identifier') return undefined;
  return DEFAULT_FUNCTIONS.map((label) => ({ label, text: `${label}()`, kind: CompletionItemKind.Function }));
}
