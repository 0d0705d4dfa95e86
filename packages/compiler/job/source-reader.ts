import { TreeCache } from '../cache/index.ts';
import { Reporter } from '../diagnostics/index.ts';
import type { KnownProject, SourceListing } from '../project/index.ts';
import { ParseAhead, parseFile, type ParsedFile } from '../syntax/index.ts';
import type { Job } from './job.ts';
import { readText } from './read-text.ts';

/** The text of a source. */
export interface Source {
  /** From the project that is being built. */
  path: string;
  text: string;
  /** Of its path and its text. */
  key: string;
  /** Parses it and reports its problems. */
  parse(reporter: Reporter): ParsedFile;
  /** What `parse` gave last. If that has not been called, it is, silently. */
  parsed(): ParsedFile;
  /** The words of its `FlatTree`, if it has no syntax error. */
  words(): Uint32Array | undefined;
}

/** Reads the sources of one build. */
export interface SourceReader {
  /** `prefix` leads from the project that is being built to this one. `isNew` is false if the graph knows its sources. */
  read(project: KnownProject, listing: SourceListing, prefix: string, isNew: boolean): Source[];
  /** Calls `work`, which parses the sources that `outdated` gives, in order. */
  parsing<Result>(outdated: () => readonly Source[], work: () => Result): Result;
  /** Gives how many files had to be parsed. */
  finish(): number;
}

const MAX_EDITED = 4;

class CachedSource implements Source {
  readonly path: string;
  readonly text: string;
  readonly key: string;
  readonly hash: string;
  /** Gives its tree, if a second thread has made that in time. */
  takeAhead: (() => Uint32Array | undefined) | undefined;
  /** Set where its tree is unlikely to be in the cache, and parsing it is quicker than reading that. */
  isEdited = false;
  private readonly trees: TreeCache;
  private readonly isOfLibrary: boolean;
  private latest: ReturnType<typeof parseFile> | undefined;

  constructor(path: string, { text, hash }: { text: string; hash: string }, trees: TreeCache, isOfLibrary: boolean) {
    this.path = path;
    this.text = text;
    this.key = `${path} ${hash}`;
    this.hash = hash;
    this.trees = trees;
    this.isOfLibrary = isOfLibrary;
  }

  parse(reporter: Reporter): ReturnType<typeof parseFile> {
    const { trees, hash } = this;
    const cached = this.isEdited ? undefined : trees.get(hash);
    this.latest = parseFile(this.path, this.text, reporter, cached ?? this.takeAhead?.());
    this.takeAhead = undefined;
    if (!cached) trees.add(hash, this.latest.words, this.isOfLibrary);
    return this.latest;
  }

  parsed(): ReturnType<typeof parseFile> {
    return this.latest ?? this.parse(Reporter.silent({ file: this.path, line: 1, column: 1 }));
  }

  words(): Uint32Array | undefined {
    return this.latest?.words ?? this.trees.get(this.hash) ?? this.parsed().words;
  }
}

/** For a single build, with the syntax trees that earlier builds have left. */
export function cachedReader(job: Job): SourceReader {
  const { reporter, report, request } = job;
  const trees = new TreeCache(job.store, request.trees);
  let charactersSoFar = 0;
  let isKnown = false;
  let expecting: ParseAhead | undefined;
  return {
    read({ kind }, { files }, prefix, isNew) {
      isKnown = !isNew && kind === 'app';
      expecting = isNew && trees.isEmpty ? ParseAhead.expect(files.length) : undefined;
      const sources = files.flatMap((file) => {
        const read = readText(job, prefix + file, 'invalid-encoding');
        return read ? new CachedSource(prefix + file, read, trees, kind === 'library') : [];
      });
      if (sources.length < files.length) reporter.incomplete = true;
      return sources;
    },
    parsing(outdated, work) {
      const sources = outdated() as CachedSource[];
      if (isKnown && sources.length <= MAX_EDITED) for (const source of sources) source.isEdited = true;
      const unparsed = sources.filter(({ hash, isEdited }) => isEdited || !trees.get(hash));
      const characters = unparsed.reduce((sum, { text }) => sum + text.length, 0);
      request.beforeParsing?.((charactersSoFar += characters));
      const ahead = expecting ?? ParseAhead.start(unparsed.length, characters);
      ahead?.give(unparsed.map(({ text }) => text));
      if (ahead) unparsed.forEach((source, index) => (source.takeAhead = () => ahead.take(index)));
      try {
        return work();
      } finally {
        ahead?.close();
      }
    },
    finish() {
      // A build that has not asked for most trees would drop them.
      if (request.goal === 'write' && report.sourceCount > 0 && trees.usedCount > report.sourceCount / 2) trees.save();
      return trees.parsed;
    },
  };
}
