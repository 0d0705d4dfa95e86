import type { FileAst } from '../ast/index.ts';
import { TreeCache } from '../cache/trees.ts';
import type { Finding } from '../diagnostics/reporter.ts';
import type { Job } from '../job.ts';
import { ParseAhead } from '../syntax/parse-ahead.ts';
import { parseFile, type ParsedFile } from '../syntax/parse-file.ts';
import { readText } from './read-text.ts';
import type { SourceListing } from './sources.ts';
import type { KnownProject } from './workspace-index.ts';

/** What every build needs of a source, even one that does not compile it. */
export type Outline = Pick<FileAst, 'imports' | 'designSystems'>;

export interface SourceFile {
  /** From the project that is being built. */
  path: string;
  text: string;
  ast: FileAst;
  /** False if it has a syntax error. */
  whole: boolean;
  /** The words of its `FlatTree`, if it is whole. */
  words(): Uint32Array | undefined;
  /** Unset in a watcher. `findings` are those of parsing it. */
  cached?: { hash: string; outline: Outline; findings: Finding[] };
}

/** Turns the sources of one build into ASTs. */
export interface SourceReader {
  /** `prefix` leads from the project that is being built to this one. */
  read(project: KnownProject, listing: SourceListing, prefix: string): SourceFile[];
  /** Gives how many files had to be parsed. */
  finish(): number;
}

/** By path, the sources of a build that went well. */
export type KnownSources = ReadonlyMap<string, { hash: string; outline: Outline }>;

/** For a single build. A source that is known is parsed only if its AST is asked for. */
export function cachedReader(job: Job, known?: KnownSources): SourceReader {
  const { reporter, report, request } = job;
  const trees = new TreeCache(job.store, request.trees);
  let charactersSoFar = 0;
  return {
    read({ kind }, { files }, prefix) {
      const expecting = known?.size || !trees.isEmpty ? undefined : ParseAhead.expect(files.length);
      const sources = files.flatMap((file) => {
        const read = readText(job, prefix + file, 'invalid-encoding');
        if (!read) return [];
        const [path, { text, hash }] = [prefix + file, read];
        const earlier = known?.get(path);
        return { path, text, hash, outline: earlier?.hash === hash ? earlier.outline : undefined };
      });
      if (sources.length < files.length) reporter.incomplete = true;
      const unparsed = sources.map(({ text, hash, outline }) => (outline || trees.get(hash) ? '' : text));
      const characters = unparsed.reduce((sum, text) => sum + text.length, 0);
      request.beforeParsing?.((charactersSoFar += characters));
      const ahead = expecting ?? ParseAhead.start(unparsed.length, characters);
      ahead?.give(unparsed);
      try {
        return sources.map(({ path, text, hash, outline }, index): SourceFile => {
          const findings: Finding[] = [];
          const parse = (): ParsedFile => {
            const [cached, reported] = [trees.get(hash), reporter.findings.length];
            const parsed = parseFile(path, text, reporter, cached ?? (outline ? undefined : ahead?.take(index)));
            if (!cached) trees.add(hash, parsed.words, kind === 'library');
            for (const finding of reporter.findings.slice(reported)) findings.push(finding);
            return parsed;
          };
          if (outline) return new KnownFile(path, text, { hash, outline, findings }, parse);
          request.onProgress?.('Parsing', index, sources.length);
          const { ast, words } = parse();
          const cached = { hash, outline: { imports: ast.imports, designSystems: ast.designSystems }, findings };
          return { path, text, ast, whole: words !== undefined, words: () => words, cached };
        });
      } finally {
        ahead?.close();
      }
    },
    finish() {
      // A build of a part has not asked for most trees, and would drop them.
      if (request.goal === 'write' && report.sourceCount > 0 && report.compiledCount === undefined) trees.save();
      return trees.parsed;
    },
  };
}

class KnownFile implements SourceFile {
  readonly path: string;
  readonly text: string;
  readonly cached: SourceFile['cached'];
  readonly whole = true;
  private readonly parse: () => ParsedFile;
  private parsed: ParsedFile | undefined;

  constructor(path: string, text: string, cached: SourceFile['cached'], parse: () => ParsedFile) {
    this.path = path;
    this.text = text;
    this.cached = cached;
    this.parse = parse;
  }

  get ast(): FileAst {
    return (this.parsed ??= this.parse()).ast;
  }

  words(): Uint32Array | undefined {
    return (this.parsed ??= this.parse()).words;
  }
}
