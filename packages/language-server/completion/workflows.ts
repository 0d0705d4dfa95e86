import { CompletionItemKind } from 'vscode-languageserver';
import { isRecord } from '../../compiler/base/index.ts';
import { BUILT_IN_STEPS } from '../../compiler/check/index.ts';
import { stepFields } from '../symbols/catalogue.ts';
import { childOf, type Node } from '../syntax/nodes.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { offerSymbols, offerWords, startingAt, type Cursor, type Offer } from './cursor.ts';

const TRIGGER_EVENTS = ['create', 'update', 'delete', 'webhook'];

function offerActions(cursor: Cursor, node: Node, path: Node): Offer[] {
  const { catalogue } = cursor;
  const { pages, stores, actions } = catalogue.program.ast;
  const owners = [...stores, ...pages].filter((owner) => owner.actions.length > 0);
  const [first] = path.children;
  const listed = first === node ? actions : (owners.find(({ name }) => name === cursor.textOf(first))?.actions ?? []);
  return offerSymbols([
    ...listed.map((action) => catalogue.action(action)),
    ...(first === node ? owners.map((owner) => catalogue.owner(owner)) : []),
  ]);
}

/** The fields in a plugin's schema, and the values that it lists for one. */
function offerStepFields(cursor: Cursor, node: Node, step: Node): Offer[] | undefined {
  const summary = cursor.catalogue.stepKinds.find(({ kind }) => kind === cursor.textOf(childOf(step, 'kind')));
  const fields = new Map(Object.entries(summary ? stepFields(summary) : {}));
  const about = (name: string, key: string): unknown => {
    const schema = fields.get(name);
    return isRecord(schema) ? schema[key] : undefined;
  };
  if (node.field === 'name')
    return [...fields.keys()].map((label) => {
      const [detail, documentation] = [about(label, 'type'), about(label, 'description')].map((text) =>
        typeof text === 'string' ? text : undefined,
      );
      return { label, kind: CompletionItemKind.Property, detail, documentation };
    });
  const values = about(cursor.textOf(childOf(node.parent, 'name')), 'enum');
  if (!Array.isArray(values)) return undefined;
  return offerWords(values.map((value) => (node.kind === 'string' ? String(value) : JSON.stringify(value))));
}

/** Undefined unless the cursor is at a trigger, a step's kind or fields, or the action that a step names. */
export function offerInWorkflow(cursor: Cursor, node: Node): Offer[] | undefined {
  const { catalogue } = cursor;
  const { parent, field } = node;
  const outer = parent?.parent;
  if (parent?.kind === 'trigger')
    return offerWords([...TRIGGER_EVENTS.map((event) => `on:${event}`), 'manual'], CompletionItemKind.Event);
  if (parent?.kind === 'event' && field === 'name') return offerWords(TRIGGER_EVENTS, CompletionItemKind.Event);
  if (field === 'entity')
    return cursor.textOf(childOf(parent, 'name')) === 'webhook'
      ? offerWords(['secret'], CompletionItemKind.Property)
      : cursor.offerEntities();
  if (parent?.kind === 'path' && outer?.kind !== 'new') return offerActions(cursor, node, parent);
  if (parent?.kind === 'property' && outer?.kind === 'plugin_step') return offerStepFields(cursor, node, outer);
  if (parent?.kind !== 'plugin_step' || field !== 'kind') return undefined;
  const kinds = [...BUILT_IN_STEPS, ...catalogue.stepKinds.map(({ kind }) => kind)];
  return startingAt(node.start, offerSymbols(kinds.map((kind) => catalogue.step(kind))));
}

/** Asks the plugins, because their own types of argument are code. `text` is the file as it is written. */
export async function offerArguments(cursor: Cursor, node: Node, text: string, workspace: Workspace): Promise<Offer[]> {
  const { view, offset } = cursor;
  const kind = cursor.textOf(childOf(node.parent, 'kind'));
  const suggestions = await workspace.suggestArguments(view, [kind, text.slice(node.start, offset)]);
  return suggestions.map(({ offset: at, text: word, expected, description: documentation }) => {
    const start = node.start + at;
    if (word !== undefined)
      return { label: word, kind: CompletionItemKind.EnumMember, detail: expected, documentation, start };
    // A value that cannot be listed shows as a hint, which changes nothing.
    return {
      label: `<${expected}>`,
      text: text.slice(start, offset),
      kind: CompletionItemKind.Text,
      documentation,
      start,
    };
  });
}
