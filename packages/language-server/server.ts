import { pathToFileURL } from 'node:url';
import {
  CodeActionKind,
  MessageType,
  ShowMessageNotification,
  TextDocumentSyncKind,
  TextDocuments,
  type ClientCapabilities,
  type Connection,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import manifest from '../../package.json' with { type: 'json' };
import { TRIGGER_CHARACTERS, complete } from './completion/complete.ts';
import { formatting } from './features/formatting.ts';
import { hover } from './features/hover.ts';
import { flatten, outline } from './features/outline.ts';
import { quickFixes } from './features/quick-fixes.ts';
import { definition, highlights, references } from './features/references.ts';
import { LEGEND, semanticTokens } from './features/semantic-tokens.ts';
import { prepareRename, rename } from './rename/rename.ts';
import type { Viewed } from './symbols/project-view.ts';
import type { Source } from './syntax/source.ts';
import { Documents } from './workspace/documents.ts';
import { Publisher } from './workspace/publisher.ts';
import { Workspace, type Log } from './workspace/workspace.ts';

function capabilitiesFor({ textDocument }: ClientCapabilities): ServerCapabilities {
  return {
    positionEncoding: 'utf-16',
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    completionProvider: { triggerCharacters: TRIGGER_CHARACTERS },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    documentSymbolProvider: true,
    semanticTokensProvider: { legend: LEGEND, full: true },
    codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
    documentFormattingProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

function answerRequests(connection: Connection, workspace: Workspace, client: () => ClientCapabilities): void {
  const { documents } = workspace;
  const sourceOf = ({ uri }: TextDocumentIdentifier): Source | undefined => documents.source(documents.pathOf(uri));
  const inProject =
    <Params extends { textDocument: TextDocumentIdentifier }, Result>(
      answer: (viewed: Viewed, params: Params) => Result,
    ) =>
    async (params: Params): Promise<Awaited<Result> | null> => {
      const viewed = await workspace.open(params.textDocument.uri);
      return viewed ? await answer(viewed, params) : null;
    };
  const atPosition = <Params extends TextDocumentPositionParams, Result>(
    answer: (viewed: Viewed, offset: number, params: Params) => Result,
  ): ((params: Params) => Promise<Awaited<Result> | null>) =>
    inProject((viewed, params: Params) => answer(viewed, viewed.source.offsetAt(params.position), params));

  connection.onCompletion(inProject((viewed, params) => complete(viewed, params, workspace)));
  connection.onHover(atPosition(hover));
  connection.onDefinition(atPosition((viewed, offset) => definition(viewed, offset, workspace)));
  connection.onReferences(
    atPosition((viewed, offset, { context }) => references(viewed, offset, context.includeDeclaration, workspace)),
  );
  connection.onDocumentHighlight(atPosition(highlights));
  connection.onPrepareRename(atPosition(prepareRename));
  connection.onRenameRequest(
    atPosition((viewed, offset, { newName }) => {
      const { edit, warning: message } = rename(viewed, offset, newName, workspace);
      if (message)
        void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
      return edit;
    }),
  );
  connection.onCodeAction(
    inProject((viewed, { range, context }) =>
      context.only?.includes(CodeActionKind.QuickFix) === false ? [] : quickFixes(viewed, range, workspace),
    ),
  );
  connection.languages.semanticTokens.on(async (params) => (await inProject(semanticTokens)(params)) ?? { data: [] });
  connection.onDocumentSymbol(({ textDocument }) => {
    const source = sourceOf(textDocument);
    const symbols = source ? outline(source) : [];
    return client().textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport
      ? symbols
      : flatten(symbols, textDocument.uri);
  });
  connection.onDocumentFormatting(({ textDocument }) => {
    const source = sourceOf(textDocument);
    return source ? formatting(source) : [];
  });
}

export function serve(connection: Connection): void {
  const log: Log = {
    printed: (text) => connection.console.log(text.trimEnd()),
    failed: (error) =>
      connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error)),
  };
  const documents = new Documents();
  const publisher = new Publisher(documents, (params) => void connection.sendDiagnostics(params));
  const workspace = new Workspace(documents, publisher, log);
  let client: ClientCapabilities = {};

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri, rootPath }) => {
    client = capabilities;
    const root = rootUri ?? (rootPath && pathToFileURL(rootPath).href);
    for (const { uri } of workspaceFolders ?? (root ? [{ uri: root }] : [])) documents.addFolder(uri);
    return { capabilities: capabilitiesFor(client), serverInfo: { name: 'locus', version: manifest.version } };
  });
  connection.onInitialized(() => {
    if (!client.workspace?.workspaceFolders) return;
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      for (const { uri } of removed) documents.removeFolder(uri);
      for (const { uri } of added) documents.addFolder(uri);
      workspace.rearrange();
    });
  });
  connection.onShutdown(() => workspace.shutDown());

  const synced = new TextDocuments(TextDocument);
  synced.onDidChangeContent(({ document }) => workspace.update(document));
  synced.onDidClose(({ document }) => workspace.close(document.uri));
  synced.onDidSave(() => workspace.rearrange());
  synced.listen(connection);

  answerRequests(connection, workspace, () => client);
  connection.listen();
}
