import { dirname, resolve } from 'node:path';
import { commands, window, workspace, type ExtensionContext } from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';
import { findLocus } from './find-locus.ts';

let client: LanguageClient | undefined;
let restarts: Promise<void> = Promise.resolve();

async function start(): Promise<void> {
  if (!workspace.isTrusted) return;
  const settings = workspace.getConfiguration('locus');
  const folders = (workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
  // The package may be installed in a folder below the workspace's.
  const beside = workspace.textDocuments
    .filter(({ languageId, uri }) => languageId === 'locus' && workspace.getWorkspaceFolder(uri))
    .map(({ uri }) => dirname(uri.fsPath));
  const configured = settings.get('path', '');
  const script = configured ? resolve(folders[0] ?? '', configured) : findLocus([...folders, ...beside]);
  if (script === undefined) {
    void window.showWarningMessage(
      "Install @locus/nx in this workspace, or set 'locus.path'. Then run 'Locus: Restart the Language Server'.",
    );
    return;
  }
  client = new LanguageClient(
    'locus',
    'Locus',
    { command: settings.get('node', 'node'), args: [script, 'lsp', '--stdio'] },
    { documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'locus' })) },
  );
  await client.start();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  // A client that never started refuses to stop.
  await running?.dispose().catch(() => undefined);
}

/** The client itself shows why it could not start. */
function restart(): Promise<void> {
  return (restarts = restarts
    .then(deactivate)
    .then(start)
    .catch(() => undefined));
}

export function activate({ subscriptions }: ExtensionContext): Promise<void> {
  subscriptions.push(
    commands.registerCommand('locus.restart', restart),
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('locus') && restart()),
  );
  return restart();
}
