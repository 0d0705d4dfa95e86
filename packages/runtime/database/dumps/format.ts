import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { SetupError, codeOf, messageOf } from '../../errors.ts';
import { isUploadPath } from './uploads.ts';

// A dump is gzipped lines of JSON: a header, entries, and an end mark. Users keep these files, so every release has to
// read every earlier version. A change that an earlier release would misread needs a new version.

const FORMAT = 'locus-dump';
const VERSION = 1;

const OPENING = Buffer.from(`{"format":"${FORMAT}",`);
const END = { kind: 'end' };
const NEWLINE = 0x0a;
/** The embedded database waits for its dump, so speed counts for more than the last few percent. */
const GZIP_LEVEL = 2;

const HEADER = z.object({
  created: z.string(),
  /** The major version of the database that was dumped. */
  postgres: z.number(),
  /** The schemas besides the app's own, which has no name in a dump. */
  schemas: z.array(z.string()),
  extensions: z.array(z.string()),
});

const ENTRY = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('sql'),
    /** What the statements make, in words. */
    object: z.string(),
    statements: z.array(z.string()),
    /** Whether a restore goes on, with a warning, if they fail. */
    optional: z.boolean().optional(),
  }),
  z.object({
    kind: z.literal('rows'),
    /** This, and each column's name and type, are spelt as in SQL. */
    table: z.string(),
    columns: z.array(z.object({ name: z.string(), type: z.string() })),
    /** Each value is PostgreSQL's own text for it. */
    rows: z.array(z.array(z.string().nullable())),
  }),
  z.object({
    kind: z.literal('file'),
    path: z.string().refine(isUploadPath),
    /** A large file takes several entries. */
    offset: z.number(),
    base64: z.string(),
  }),
]);

export type Header = z.infer<typeof HEADER>;
export type Entry = z.infer<typeof ENTRY>;
export type EntryOf<Kind extends Entry['kind']> = Extract<Entry, { kind: Kind }>;

/** A file, and what to call it in a message. */
export interface DumpFile {
  path: string;
  shownAs: string;
}

async function writeLines(
  { path }: DumpFile,
  flags: 'w' | 'a',
  parts: (Iterable<object> | AsyncIterable<object>)[],
  signal: AbortSignal,
): Promise<void> {
  async function* text(): AsyncGenerator<string> {
    for (const part of parts) for await (const line of part) yield `${JSON.stringify(line)}\n`;
  }
  await pipeline(text, createGzip({ level: GZIP_LEVEL }), createWriteStream(path, { flags, mode: 0o600 }), { signal });
}

/** Starts the file afresh. */
export function writeStart(
  file: DumpFile,
  header: Header,
  entries: AsyncIterable<Entry>,
  signal: AbortSignal,
): Promise<void> {
  return writeLines(file, 'w', [[{ format: FORMAT, version: VERSION, ...header }], entries], signal);
}

/** Adds the last entries, as a second gzip member. */
export function writeEnd(file: DumpFile, entries: AsyncIterable<Entry>, signal: AbortSignal): Promise<void> {
  return writeLines(file, 'a', [entries, [END]], signal);
}

function foreign({ shownAs }: DumpFile): SetupError {
  return new SetupError(`${shownAs} is not a dump of Locus. Give a file that 'locus db dump' wrote, as it wrote it.`);
}

function broken({ shownAs }: DumpFile, how: string): SetupError {
  return new SetupError(`${shownAs} is ${how}. Nothing was changed. Copy it again, or use another dump.`);
}

async function* readLines(file: DumpFile): AsyncGenerator<string> {
  const source = createReadStream(file.path);
  const unzipped = source.pipe(createGunzip({ chunkSize: 2 ** 18 }));
  source.on('error', (error) => unzipped.destroy(error));
  let unfinished: Buffer[] = [];
  let hasBegun = false;
  try {
    for await (let chunk of unzipped as AsyncIterable<Buffer>) {
      if (!hasBegun && !OPENING.subarray(0, chunk.length).equals(chunk.subarray(0, OPENING.length)))
        throw foreign(file);
      hasBegun = true;
      for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE)) {
        yield Buffer.concat([...unfinished, chunk.subarray(0, end)]).toString();
        unfinished = [];
        chunk = chunk.subarray(end + 1);
      }
      unfinished.push(chunk);
    }
  } catch (error) {
    if (error instanceof SetupError) throw error;
    const code = codeOf(error) ?? '';
    if (!code.startsWith('Z_')) throw new SetupError(`${file.shownAs} cannot be read: ${messageOf(error)}.`);
    if (!hasBegun && messageOf(error) === 'incorrect header check') throw foreign(file);
    throw broken(file, code === 'Z_BUF_ERROR' ? (source.bytesRead === 0 ? 'empty' : 'cut short') : 'damaged');
  } finally {
    source.destroy();
  }
}

function parseLine<Shape>(file: DumpFile, shape: z.ZodType<Shape>, line: string, number: number): Shape {
  try {
    return shape.parse(JSON.parse(line));
  } catch {
    throw broken(file, `damaged, in line ${number} of its content`);
  }
}

function parseHeader(file: DumpFile, line: string): Header {
  const { version } = parseLine(file, z.object({ version: z.int().positive() }), line, 1);
  if (version > VERSION)
    throw new SetupError(
      `${file.shownAs} is a dump of version ${version}, and this release reads up to version ${VERSION}. Update @locus/nx.`,
    );
  return parseLine(file, HEADER, line, 1);
}

/** Damage may show only at the end, where gzip has its checksum. */
export async function* readEntries(file: DumpFile, onHeader?: (header: Header) => void): AsyncGenerator<Entry> {
  let number = 0;
  let hasEnded = false;
  for await (const line of readLines(file)) {
    number++;
    if (hasEnded) throw broken(file, 'damaged: it goes on after its end');
    if (number === 1) {
      const header = parseHeader(file, line);
      onHeader?.(header);
    } else if (line === JSON.stringify(END)) hasEnded = true;
    else yield parseLine(file, ENTRY, line, number);
  }
  if (!hasEnded) throw broken(file, 'cut short');
}

/** Reads the whole file, and throws unless it is a whole dump. */
export async function verifyDump(file: DumpFile, signal: AbortSignal): Promise<Header> {
  let header: Header | undefined;
  for await (const _ of readEntries(file, (found) => (header = found))) signal.throwIfAborted();
  if (!header) throw foreign(file);
  return header;
}
