import type { FileAst } from '../ast/index.ts';
import { TreeCache } from '../cache/trees.ts';
import type { Job } from '../job.ts';
import { ParseAhead } from '../syntax/parse-ahead.ts';
import { parseFile } from '../syntax/parse-file.ts';
import { readText } from './read-text.ts';
import type { SourceListing } from './sources.ts';
import type { KnownProject } from './workspace-index.ts';

export interface SourceFile {
  /** From the project that is being built. */
  path: string;
  text: string;
  ast: FileAst;
  /** False if it has a syntax error. */
  whole: boolean;
  /** The words of its `FlatTree`, if it is whole. */
  words(): Uint32Array | undefined;
}

/** Turns the sources of one build into ASTs. */
export interface SourceReader {
  /** `prefix` leads from the project that is being built to this one. */
  read(project: KnownProject, listing: SourceListing, prefix: string): SourceFile[];
  /** Gives how many files had to be parsed. */
  finish(): number;
}

/** For a single build, which has only the cache of trees. */
export function cachedReader(job: Job): SourceReader {
  const { reporter, report, request } = job;
  const trees = new TreeCache(job.store, request.trees);
  return {
    read({ kind }, { files }, prefix) {
      const sources = files.flatMap((file) => {
        const read = readText(job, prefix + file, 'invalid-encoding');
        return read ? { path: prefix + file, ...read } : [];
      });
      if (sources.length < files.length) reporter.incomplete = true;
      const ahead = ParseAhead.start(sources.map(({ text, hash }) => (trees.get(hash) ? '' : text)));
      try {
        return sources.map(({ path, text, hash }, index) => {
          const cached = trees.get(hash);
          const { ast, words } = parseFile(path, text, reporter, cached ?? ahead?.take(index));
          if (!cached) trees.add(hash, words, kind === 'library');
          return { path, text, ast, whole: words !== undefined, words: () => words };
        });
      } finally {
        ahead?.close();
      }
    },
    finish() {
      if (request.goal === 'write' && report.sourceCount > 0) trees.save();
      return trees.parsed;
    },
  };
}
