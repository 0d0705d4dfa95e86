import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { startOf } from '../ast/index.ts';
import { attempt, compareText, digest, isWithin, realPath, relativePath } from '../base/index.ts';
import { readText, type Job, type Source, type SourceReader } from '../job/index.ts';
import { inputKey, type RecordedInput } from '../cache/index.ts';
import { Reporter } from '../diagnostics/index.ts';
import { isSkippedName, type SourceListing } from '../project/index.ts';
import { withLineFeeds, type ParsedFile } from '../syntax/index.ts';
import { LiveFile } from './file.ts';

interface Entry {
  path: string;
  absolute: string;
  parser: LiveFile;
  /** What was last read from the disk. */
  saved?: { text: string; recordedInput: RecordedInput; key: string };
  source?: Source;
  /** The last build that read it. */
  round: number;
}

/** Keeps each source's tree and AST between builds. */
export class LiveSources {
  /** By the prefix of their project, and then by their path in it. */
  private readonly projects = new Map<string, Map<string, Entry>>();
  private readonly buffers = new Map<string, string>();
  private round = 0;
  private parsedCount = 0;

  setText(path: string, text: string | undefined): void {
    if (text === undefined) this.buffers.delete(path);
    else this.buffers.set(path, withLineFeeds(text.replace(/^\ufeff/, '')));
  }

  readerFor(job: Job): SourceReader {
    const round = ++this.round;
    this.parsedCount = 0;
    return {
      read: ({ root }, listing, prefix) => {
        const entries = this.projects.get(prefix) ?? new Map<string, Entry>();
        this.projects.set(prefix, entries);
        const files: Source[] = [];
        for (const name of this.withUnsaved(root, listing)) {
          let entry = entries.get(name);
          if (!entry) {
            const path = prefix + name;
            const absolute = resolve(job.projectRoot, path);
            entries.set(name, (entry = { path, absolute, parser: new LiveFile(path), round }));
          }
          entry.round = round;
          const text = this.bufferOf(entry, listing) ?? readSaved(job, entry);
          if (text === undefined) job.reporter.incomplete = true;
          else {
            job.texts.set(entry.path, text);
            if (entry.source?.text !== text) entry.source = sourceOf(entry, text, () => this.parsedCount++);
            files.push(entry.source);
          }
        }
        return files;
      },
      parsing: (_, work) => work(),
      finish: () => {
        // A build that a plugin has stopped early says nothing about the files.
        if (job.report.sourceCount > 0) this.drop((entry) => entry.round !== round);
        return this.parsedCount;
      },
    };
  }

  /** Frees the trees, which the garbage collector cannot see. */
  drop(isGone: (entry: Entry) => boolean = () => true): void {
    for (const entries of this.projects.values()) {
      entries.forEach((entry, name) => {
        if (!isGone(entry)) return;
        entry.parser.close();
        entries.delete(name);
      });
    }
  }

  private bufferOf({ absolute }: Entry, { links }: SourceListing): string | undefined {
    return this.buffers.size > 0 ? this.buffers.get(links.length > 0 ? realPath(absolute) : absolute) : undefined;
  }

  private withUnsaved(root: string, { files, nested, presets }: SourceListing): string[] {
    const unsaved = [...this.buffers.keys()]
      .filter((path) => path.endsWith('.locus') && isWithin(root, path))
      .filter(
        (path) => ![...nested, ...presets].some((folder) => isWithin(join(root, folder), path)) && !existsSync(path),
      )
      .map((path) => relativePath(root, path))
      .filter((path) => !path.split('/').some(isSkippedName));
    return unsaved.length > 0 ? [...new Set([...files, ...unsaved])].sort(compareText) : files;
  }
}

function readSaved(job: Job, entry: Entry): string | undefined {
  const { inputs } = job;
  const hash = attempt(() => inputs.disk.scan(entry.absolute).hash);
  if (entry.saved && entry.saved.recordedInput.seen === hash) inputs.add(entry.saved.recordedInput, entry.saved.key);
  else {
    const read = readText(job, entry.path, 'invalid-encoding');
    const input = { kind: 'file', path: entry.path } as const;
    entry.saved = read && { text: read.text, recordedInput: { ...input, seen: read.hash }, key: inputKey(input) };
  }
  return entry.saved?.text;
}

function sourceOf({ path, parser, saved }: Entry, text: string, onParse: () => void): Source {
  let latest: ParsedFile | undefined;
  let words: Uint32Array | undefined;
  const parse = (reporter: Reporter): ParsedFile => {
    onParse();
    return (latest = parser.parse(text, reporter));
  };
  const parsed = (): ParsedFile => latest ?? parse(Reporter.silent(startOf(path)));
  const key = `${path} ${saved?.text === text ? saved.recordedInput.seen : digest(text)}`;
  return {
    path,
    text,
    key,
    parse,
    parsed,
    words: () => (parsed().isWhole ? (words ??= parser.wordsOf(text)) : undefined),
  };
}
