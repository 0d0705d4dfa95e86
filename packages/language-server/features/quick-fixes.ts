import { CodeActionKind, type CodeAction, type Range, type WorkspaceEdit } from 'vscode-languageserver';
import { nearest, type Diagnostic } from '../../compiler/diagnostics/index.ts';
import { upperFirst } from '../../compiler/model/index.ts';
import { Refusal } from '../rename/edits.ts';
import { rename } from '../rename/rename.ts';
import type { Viewed } from '../symbols/project-view.ts';
import { childOf, contentOf, isShorthand, nodeAround, type Node, type Replacement } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';
import type { Workspace } from '../workspace/workspace.ts';

// A diagnostic marks what is best to look at. That can be more than the misspelt word, or something beside it.

function inString(source: Source, string: Node, { message }: Diagnostic, text: string): Replacement {
  const content = contentOf(string);
  // In "autor, tags", the message names the part.
  const parts = [...source.slice(content).matchAll(/[^\s,]+/g)];
  const part = parts.length > 1 && parts.find(([word]) => message.includes(`'${word}'.`) && nearest(word, [text]));
  if (!part) return { ...content, text };
  const start = content.start + part.index;
  return { start, end: start + part[0].length, text };
}

function inAttribute(source: Source, name: Node, { rule, message }: Diagnostic, text: string): Replacement {
  const written = source.slice(name);
  const value = childOf(name.parent, 'value');
  if (written === 'slot' && value && message.includes('has no slot')) return { ...contentOf(value), text };
  const prefix = /^(on|bind):/.exec(written)?.[0] ?? '';
  if (rule !== 'likely-slip') return { ...name, text: prefix + text };
  const phase = /(-c|C)apture$/.exec(written)?.[0] ?? '';
  return { ...name, text: (prefix ? prefix + text : `on${upperFirst(text)}`) + phase };
}

function inCode(source: Source, node: Node, diagnostic: Diagnostic, text: string): Replacement[] {
  const written = source.slice(node);
  const isAboutKey = diagnostic.rule !== 'unknown-identifier';
  if (isShorthand(node)) return [{ ...node, text: isAboutKey ? `${text}: ${written}` : `${written}: ${text}` }];
  const close = node.field === 'tag' ? childOf(node.parent, 'close') : undefined;
  if (close && source.slice(close) === written) return [node, close].map((tag) => ({ ...tag, text }));
  // In a pattern, an unknown key is marked at what it binds.
  const isBound = diagnostic.rule === 'unknown-field' && node.field === 'value' && node.parent?.kind === 'pair';
  const target = (isBound && childOf(node.parent, 'key')) || node;
  return [{ ...contentOf(target), text: node.parent?.kind === 'legacy_annotation' ? text.replace('@', '') : text }];
}

function replacements(source: Source, diagnostic: Diagnostic, text: string): Replacement[] {
  const span = source.spanOf(diagnostic);
  const node = nodeAround(source.root, span);
  const isExact = node.start === span.start && node.end === span.end && node.kind !== 'command_arguments';
  if (diagnostic.rule === 'syntax' || !isExact) return [{ ...span, text }];
  if (node.kind === 'string' || node.kind === 'attribute_string') return [inString(source, node, diagnostic, text)];
  if (node.kind === 'attribute_name') return [inAttribute(source, node, diagnostic, text)];
  return inCode(source, node, diagnostic, text);
}

/** A better name for a declaration has to reach its uses too. */
function renameDeclaration(
  viewed: Viewed,
  diagnostic: Diagnostic,
  name: string,
  workspace: Workspace,
): WorkspaceEdit | undefined {
  try {
    return rename(viewed, viewed.source.spanOf(diagnostic).start, name, workspace).edit;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function quickFixes(viewed: Viewed, range: Range, workspace: Workspace): CodeAction[] {
  const { source } = viewed;
  const { publisher, documents } = workspace;
  const [from, to] = [source.offsetAt(range.start), source.offsetAt(range.end)];
  return publisher.diagnosticsOf(source.path).flatMap((diagnostic) => {
    const { start, end } = source.spanOf(diagnostic);
    const suggestions = start <= to && from <= end ? (diagnostic.suggestions ?? []) : [];
    return suggestions.flatMap((text): CodeAction[] => {
      const isRename = diagnostic.rule === 'naming';
      const edit = isRename
        ? renameDeclaration(viewed, diagnostic, text, workspace)
        : { changes: { [documents.uriOf(source.path)]: source.textEdits(replacements(source, diagnostic, text)) } };
      const title = `${isRename ? 'Rename' : 'Change'} to '${text}'`;
      const diagnostics = [publisher.convert(diagnostic, source.path)];
      return edit ? [{ title, kind: CodeActionKind.QuickFix, isPreferred: true, diagnostics, edit }] : [];
    });
  });
}
