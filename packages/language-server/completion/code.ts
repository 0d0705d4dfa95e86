import { CompletionItemKind } from 'vscode-languageserver';
import { findAttribute, type Argument, type Expression, type Store } from '../../compiler/ast/index.ts';
import {
  LIST_MEMBERS,
  QUERY_KEYS,
  STRING_MEMBERS,
  codeNodesOf,
  needsBrowser,
  setterName,
  type Observer,
  type ResolvedType,
  type Scope,
} from '../../compiler/check/index.ts';
import { isTextual, memberNames, type Table } from '../../compiler/model/index.ts';
import type { Catalogue } from '../symbols/catalogue.ts';
import { observe } from '../symbols/checks.ts';
import { offerSymbols, offerWords, type Cursor, type Offer } from './cursor.ts';

function offerFields(catalogue: Catalogue, table: Table, names = memberNames(table)): Offer[] {
  return offerSymbols(names.map((name) => catalogue.member(table, name)));
}

function offerVisible(catalogue: Catalogue, scope: Scope): Offer[] {
  const { owner, implicit } = scope.place;
  const names = new Set([...(implicit?.keys() ?? []), ...scope.visibleNames(), 'process']);
  const offers = [...names].flatMap((label): Offer[] => {
    const binding = scope.lookup(label);
    if (!binding) return [];
    // Each side has names that the other cannot use.
    const isServerOnly = binding.kind === 'action' && !scope.declared(label);
    if (owner ? isServerOnly : needsBrowser(binding)) return [];
    const kind = binding.kind === 'setter' ? CompletionItemKind.Function : undefined;
    return [{ label, symbol: catalogue.bound(binding, owner), kind }];
  });
  const isGlobal = ({ label }: Offer): number => Number(scope.lookup(label)?.kind === 'global');
  return offers.sort((a, b) => isGlobal(a) - isGlobal(b));
}

function offerStoreMembers(catalogue: Catalogue, store: Store): Offer[] {
  const state = offerSymbols(
    store.state.map((variable) => catalogue.bound({ kind: 'state', owner: store, variable }, store)),
  );
  const setters = state.map((offer) => ({
    ...offer,
    label: setterName(offer.label),
    kind: CompletionItemKind.Function,
  }));
  return [...state, ...offerSymbols(store.actions.map((action) => catalogue.action(action))), ...setters];
}

function offerMembers(catalogue: Catalogue, type: ResolvedType): Offer[] {
  if (type.list) return offerWords(LIST_MEMBERS, CompletionItemKind.Method);
  if (type.kind === 'scalar') return isTextual(type.name) ? offerWords(STRING_MEMBERS, CompletionItemKind.Method) : [];
  const table = catalogue.program.model.tables.get(type.name);
  return table ? offerFields(catalogue, table) : [];
}

function offerRouteParameters(object: Expression, scope: Scope): Offer[] {
  const { owner } = scope.place;
  const binding = object.kind === 'identifier' ? scope.lookup(object.name) : undefined;
  if (binding?.kind !== 'builtin' || binding.name !== 'params' || owner?.type !== 'page') return [];
  return offerWords(owner.route?.match(/(?<=\/:)[^/]+/g) ?? [], CompletionItemKind.Property);
}

/** Checks the declaration around the cursor, and offers what the checks would have taken in the placeholder's place. */
export function offerInCode(cursor: Cursor): { offers: Offer[]; isExclusive: boolean } {
  const { catalogue, source, wordStart } = cursor;
  /** Keys and fixed words. Where there are some, no other name fits. A group can be too long to spread into a call. */
  const only: Offer[][] = [];
  const offers: Offer[][] = [];
  const offerNamed = (args: Argument[], named: Offer[]): void => {
    const argument = args.find(({ loc }) => cursor.isAt(loc));
    const free = named.filter(({ label }) => !args.some((other) => other.kind === 'named' && other.name === label));
    if (argument?.kind === 'named') only.push(free);
    else if (argument?.kind === 'identifier')
      offers.unshift(free.map((offer) => ({ ...offer, text: `${offer.label}: ` })));
  };
  const observer: Observer = {
    declaration(node, binding, scope) {
      if (binding.kind === 'local') catalogue.noteLocal(node, binding, scope);
    },
    name(node, _, scope) {
      if (node.kind === 'identifier' && cursor.isAt(node.loc)) offers.push(offerVisible(catalogue, scope));
    },
    storeMember({ loc }, store) {
      if (cursor.isAt(loc)) only.push(offerStoreMembers(catalogue, store));
    },
    member({ loc, object }, type, scope) {
      if (cursor.isAt(loc)) only.push(type ? offerMembers(catalogue, type) : offerRouteParameters(object, scope));
    },
    key({ property, loc, value }, table, use) {
      const column = table.columns.get(property);
      if (cursor.isAt(loc) && !(use === 'pattern' && cursor.node?.field === 'value'))
        only.push(offerFields(catalogue, table, use === 'include' ? [...table.links.keys()] : undefined));
      else if (column && value?.kind === 'literal' && cursor.isAt(value.loc) && use !== 'order')
        only.push(offerWords(findAttribute(column, 'enum')?.values ?? []));
    },
    word(loc, words) {
      if (cursor.isAt(loc)) only.push(offerWords(words, CompletionItemKind.Property));
    },
    actionCall: ({ params }, args) => offerNamed(args, offerSymbols(params.map((param) => catalogue.parameter(param)))),
    databaseCall({ call: { args }, operation, entity, table }) {
      const reads = operation === 'find' || operation === 'findOne';
      if (args[0] && cursor.isAt(args[0].loc)) (entity ? only : offers).push(cursor.offerEntities());
      else if (reads) offerNamed(args, offerWords(QUERY_KEYS, CompletionItemKind.Property));
      else {
        const where = offerWords(entity && operation !== 'create' ? ['where'] : [], CompletionItemKind.Property);
        offerNamed(args, [...where, ...(table && operation !== 'delete' ? offerFields(catalogue, table) : [])]);
      }
    },
  };
  const declaration = codeNodesOf(source.ast)
    .map((node) => ({ node, start: source.spanOf(node.loc).start }))
    .filter(({ start }) => start < wordStart)
    .sort((a, b) => b.start - a.start)[0];
  if (declaration) observe(catalogue.program, declaration.node, observer);
  const isExclusive = only.some((group) => group.length > 0);
  return { offers: (isExclusive ? only : offers).flat(), isExclusive };
}
