import { join } from 'node:path';
import {
  DiagnosticSeverity,
  type Diagnostic as Published,
  type PublishDiagnosticsParams,
  type Range,
} from 'vscode-languageserver';
import { PROJECT_FILE, realPath } from '../../compiler/base/index.ts';
import type { Diagnostic, Place } from '../../compiler/diagnostics/index.ts';
import { BYTE_ORDER_MARK } from '../syntax/source.ts';
import type { Documents } from './documents.ts';
import { isUri } from './paths.ts';

/** A clash names the other place by a path from the project, so two projects word it differently. */
function identityOf({ line, column, rule, message, related }: Diagnostic): string {
  return `${line}:${column} ${rule} ${related ? message.replace(/The other is at .*/, '') : message}`;
}

/** Joins what the projects report about each file, and tells the editor when that changes. */
export class Publisher {
  /** By the project's folder or the loose file that reported them, then by file. */
  private readonly reports = new Map<string, Map<string, Diagnostic[]>>();
  /** By URI. */
  private readonly sent = new Map<string, { path: string; json: string }>();
  private readonly documents: Documents;
  private readonly send: (params: PublishDiagnosticsParams) => void;

  constructor(documents: Documents, send: Publisher['send']) {
    this.documents = documents;
    this.send = send;
  }

  /** `checked` are open files that get an answer even if nothing is wrong with them. */
  report(origin: string, diagnostics: Diagnostic[], checked: string[]): void {
    const byFile = new Map<string, Diagnostic[]>();
    for (const diagnostic of diagnostics) {
      const path = this.fileOf(diagnostic, origin);
      const isInPlace = !isUri(diagnostic.filePath) || path === diagnostic.filePath;
      const message = `${diagnostic.filePath}:${diagnostic.line}:${diagnostic.column}: ${diagnostic.message}`;
      const shown = isInPlace ? diagnostic : { ...diagnostic, line: 1, column: 1, length: 1, message };
      if (!byFile.get(path)?.push(shown)) byFile.set(path, [shown]);
    }
    const earlier = this.reports.get(origin)?.keys() ?? [];
    if (byFile.size > 0) this.reports.set(origin, byFile);
    else this.reports.delete(origin);
    for (const path of new Set([...earlier, ...byFile.keys(), ...checked])) this.publish(path);
  }

  /** After an edit, what was reported about the file no longer fits its text. */
  outdate(path: string): void {
    for (const byFile of this.reports.values()) if (byFile.has(path)) byFile.set(path, []);
  }

  diagnosticsOf(path: string): Diagnostic[] {
    const all = [...this.reports.values()].flatMap((byFile) => byFile.get(path) ?? []);
    return [...new Map(all.map((diagnostic) => [identityOf(diagnostic), diagnostic])).values()];
  }

  convert(diagnostic: Diagnostic, path: string): Published {
    const { severity, rule, message, related = [] } = diagnostic;
    const relatedInformation = related
      .filter(({ filePath }) => !isUri(filePath) || filePath === path)
      .map((other) => {
        const file = realPath(other.filePath);
        return {
          message: other.message,
          location: { uri: this.documents.uriOf(file), range: this.rangeOf(other, file) },
        };
      });
    return {
      range: this.rangeOf(diagnostic, path),
      severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      source: 'locus',
      code: rule,
      message,
      ...(relatedInformation.length > 0 && { relatedInformation }),
    };
  }

  publish(path: string): void {
    const diagnostics = this.diagnosticsOf(path).map((diagnostic) => this.convert(diagnostic, path));
    const open = this.documents.openAt(path).map(({ uri, version }) => ({ uri, version }));
    const targets: { uri: string; version?: number }[] =
      open.length > 0 || diagnostics.length === 0 ? open : [{ uri: this.documents.uriOf(path) }];
    for (const [uri, earlier] of this.sent) {
      if (earlier.path !== path || targets.some((target) => target.uri === uri)) continue;
      this.sent.delete(uri);
      this.send({ uri, diagnostics: [] });
    }
    for (const target of targets) {
      const params = { ...target, diagnostics };
      const json = JSON.stringify(params);
      if (this.sent.get(target.uri)?.json !== json) this.send(params);
      this.sent.set(target.uri, { path, json });
    }
  }

  /** What is about the whole project, or about a plugin's virtual file, shows in the project's own file. */
  private fileOf({ filePath }: Place, origin: string): string {
    if (filePath === origin && this.documents.buffer(origin) !== undefined) return origin;
    return filePath === origin || isUri(filePath) ? join(origin, PROJECT_FILE) : realPath(filePath);
  }

  private rangeOf({ line, column, length }: Place, path: string): Range {
    const character =
      Math.max(0, column - 1) + Number(line === 1 && this.documents.buffer(path)?.[0] === BYTE_ORDER_MARK);
    const row = Math.max(0, line - 1);
    return { start: { line: row, character }, end: { line: row, character: character + length } };
  }
}
