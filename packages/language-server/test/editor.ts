import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createMessageConnection,
  type Diagnostic,
  type Location,
  type MessageConnection,
  type Position,
  type PublishDiagnosticsParams,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import { LOCUS, Sandbox, cleanEnvironment, type Variables } from '../../../tools/testing/sandbox.ts';

/** Marks the cursor in a text. */
export const CURSOR = '§';

/** Parsed JSON, whose shape the test asserts. */
type Answer = ReturnType<typeof JSON.parse>;

const CAPABILITIES = {
  workspace: { workspaceFolders: true },
  textDocument: { rename: { prepareSupport: true }, documentSymbol: { hierarchicalDocumentSymbolSupport: true } },
};

export function fixture(name: string): string {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
}

export function positionIn(text: string, offset: number): Position {
  return TextDocument.create('', '', 0, text).positionAt(offset);
}

/** Speaks the protocol to a real server process. Files are named by their path in the sandbox, or by a URI. */
export class Editor {
  readonly box: Sandbox;
  readonly process: ChildProcessWithoutNullStreams;
  readonly connection: MessageConnection;
  readonly published = new Map<string, PublishDiagnosticsParams>();
  readonly logged: string[] = [];
  readonly shown: string[] = [];
  readonly exited: Promise<number | null>;
  stdout = '';
  stderr = '';
  private readonly buffers = new Map<string, { text: string; version: number }>();
  private readonly events = new EventEmitter();
  private version = 0;

  constructor(box: Sandbox, args = ['--stdio'], env: Variables = {}) {
    this.box = box;
    this.process = spawn(process.execPath, [LOCUS, 'lsp', ...args], { cwd: box.root, env: cleanEnvironment(env) });
    this.exited = once(this.process, 'close').then(([status]) => status);
    this.process.stdout.on('data', (chunk) => (this.stdout += chunk));
    this.process.stderr.on('data', (chunk) => (this.stderr += chunk));
    this.connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection.onRequest(() => null);
    this.connection.onNotification((method, params) => {
      const { uri, message } = params as { uri: string; message: string };
      if (method === 'textDocument/publishDiagnostics') this.published.set(uri, params as PublishDiagnosticsParams);
      else (method === 'window/showMessage' ? this.shown : this.logged).push(message);
      this.events.emit('message');
    });
    this.connection.onClose(() => setTimeout(() => this.connection.dispose(), 1000).unref());
    this.connection.listen();
  }

  static async start(box: Sandbox, folder = '.', env?: Variables): Promise<Editor> {
    const editor = new Editor(box, undefined, env);
    await editor.initialize(folder);
    return editor;
  }

  async initialize(folder = '.', capabilities: object = CAPABILITIES): Promise<Answer> {
    const workspaceFolders = [{ uri: this.uri(folder), name: 'work' }];
    const params = { processId: process.pid, rootUri: null, workspaceFolders, capabilities };
    const result = await this.connection.sendRequest('initialize', params);
    await this.connection.sendNotification('initialized', {});
    return result;
  }

  async stop(): Promise<number | null> {
    await this.connection.sendRequest('shutdown');
    await this.connection.sendNotification('exit');
    return this.exited;
  }

  uri(file: string): string {
    return file.includes(':') ? file : pathToFileURL(this.box.path(file)).href;
  }

  fileOf(uri: string): string {
    return uri.startsWith('file:') ? relative(this.box.root, fileURLToPath(uri)) : uri;
  }

  text(file: string): string {
    return this.buffers.get(this.uri(file))?.text ?? this.box.read(file.includes(':') ? this.fileOf(file) : file);
  }

  /** Opens the file, or replaces its buffer. */
  set(file: string, text = this.text(file)): void {
    const textDocument = { uri: this.uri(file), version: ++this.version };
    const isOpen = this.buffers.has(textDocument.uri);
    this.buffers.set(textDocument.uri, { text, version: this.version });
    if (isOpen) this.notify('didChange', { textDocument, contentChanges: [{ text }] });
    else this.notify('didOpen', { textDocument: { ...textDocument, languageId: 'locus', text } });
  }

  /** Sends only the change, as an editor does for a key. */
  replace(file: string, from: string, to: string): void {
    const [uri, text] = [this.uri(file), this.text(file)];
    const range = { start: this.at(file, CURSOR + from), end: this.at(file, from + CURSOR) };
    this.buffers.set(uri, { text: text.replace(from, () => to), version: ++this.version });
    this.notify('didChange', { textDocument: { uri, version: this.version }, contentChanges: [{ range, text: to }] });
  }

  close(file: string): void {
    this.buffers.delete(this.uri(file));
    this.notify('didClose', { textDocument: { uri: this.uri(file) } });
  }

  /** The place of the cursor in the first occurrence of a marked piece of text. */
  at(file: string, marked: string): Position {
    const text = this.text(file);
    const start = text.indexOf(marked.replace(CURSOR, ''));
    if (start < 0) throw new Error(`${file} does not hold '${marked}'.`);
    return positionIn(text, start + marked.indexOf(CURSOR));
  }

  ask(method: string, file: string, place?: string | Position, more: object = {}): Promise<Answer> {
    const position = typeof place === 'string' ? this.at(file, place) : place;
    const textDocument = { uri: this.uri(file) };
    return this.connection.sendRequest(`textDocument/${method}`, { textDocument, position, ...more });
  }

  async until(isReached: () => unknown): Promise<void> {
    while (!isReached()) await once(this.events, 'message', { signal: AbortSignal.timeout(30_000) });
  }

  /** Waits for those of the present version, and for the given number of them. */
  async diagnostics(file: string, count?: number): Promise<Diagnostic[]> {
    const uri = this.uri(file);
    await this.until(() => {
      const latest = this.published.get(uri);
      const isCurrent = latest && latest.version === this.buffers.get(uri)?.version;
      return isCurrent && latest.diagnostics.length === (count ?? latest.diagnostics.length);
    }).catch(() => {
      throw new Error(`The last diagnostics of ${file} were ${JSON.stringify(this.published.get(uri))}.`);
    });
    return this.published.get(uri)?.diagnostics ?? [];
  }

  marked({ uri, range }: Location): string {
    return TextDocument.create('', '', 0, this.text(uri)).getText(range);
  }

  /** As `file:line text`. */
  describe(locations: Location[]): string[] {
    return locations.map((one) => `${this.fileOf(one.uri)}:${one.range.start.line + 1} ${this.marked(one)}`);
  }

  /** The texts after an edit, by file. The buffers stay as they are. */
  preview({ changes = {} }: WorkspaceEdit): Record<string, string> {
    return Object.fromEntries(
      Object.entries(changes).map(([uri, edits]) => [
        this.fileOf(uri),
        TextDocument.applyEdits(TextDocument.create('', '', 0, this.text(uri)), edits),
      ]),
    );
  }

  private notify(method: string, params: object): void {
    void this.connection.sendNotification(`textDocument/${method}`, params);
  }
}

export const APP = 'apps/blog/pages.locus';
export const FLOWS = 'apps/blog/flows.locus';
export const MODELS = 'libs/models/models.locus';
export const WIDGETS = 'libs/models/widgets.locus';
export const ADMIN = 'apps/admin/admin.locus';
export const FILES = [MODELS, WIDGETS, APP, FLOWS, ADMIN];

/** A library and two apps that import it. */
export function blogWorkspace(): Sandbox {
  return new Sandbox({
    'nx.json': {},
    'libs/models/Locus.toml': '[library]\nname = "models"\n',
    'apps/blog/Locus.toml': '[app]\nname = "blog"\n',
    'apps/blog/public/logo.svg': '<svg />',
    'apps/admin/Locus.toml': '[app]\nname = "admin"\n',
    ...Object.fromEntries(FILES.map((file) => [file, fixture(file.replace(/.*\//, ''))])),
  });
}
