import { randomBytes } from 'node:crypto';
import { Memo } from './memo.ts';
import { Stage } from './stage.ts';
import type { Encoding } from './stored-stage.ts';
import { Tracker } from './tracker.ts';

/**
 * A stored graph is a snapshot, and a journal of the units that have been made since. So a small edit has little to
 * write. Units are never struck from a snapshot: one that is out of date shows that by itself.
 */
export interface StoredGraph {
  snapshot: Buffer | undefined;
  journal: Buffer | undefined;
}

/** The first line of a snapshot or a journal. The stages follow it, and a build decodes only those that it uses. */
interface Header {
  version: string;
  /** A journal has that of its snapshot. */
  id: string;
  stages: [name: string, bytes: number][];
}

type Segments = ReadonlyMap<string, Buffer>;

interface Contents {
  tracker: Tracker;
  stages: Map<string, Stage<unknown>>;
  stored: { id: string; snapshot: Segments; journal: Segments } | undefined;
  nextKey: () => string;
}

/** Past this share of the snapshot's size, a journal is folded into a new snapshot. */
const MAX_JOURNAL_SHARE = 0.1;

function emptyContents(): Contents {
  const prefix = randomBytes(6).toString('base64url');
  let count = 0;
  const nextKey = (): string => prefix + (count++).toString(36);
  return { tracker: new Tracker(), stages: new Map(), stored: undefined, nextKey };
}

function split(bytes: Buffer | undefined, version: string): { id: string; segments: Segments } | undefined {
  if (!bytes) return undefined;
  let at = bytes.indexOf('\n') + 1;
  const header = JSON.parse(bytes.toString('utf8', 0, at)) as Header;
  if (header.version !== version) return undefined;
  return {
    id: header.id,
    segments: new Map(header.stages.map(([name, length]) => [name, bytes.subarray(at, (at += length))])),
  };
}

function join(segments: Segments, version: string, id: string): Buffer[] {
  const header: Header = { version, id, stages: Array.from(segments, ([name, { length }]) => [name, length]) };
  return [Buffer.from(`${JSON.stringify(header)}\n`), ...segments.values()];
}

function sizeOf(segments: Segments): number {
  return [...segments.values()].reduce((sum, { length }) => sum + length, 0);
}

/** The work of a project's builds, with what each unit of it read. A watcher keeps it; a single build decodes and encodes it. */
export class Graph {
  readonly tracker: Tracker;
  readonly memo: Memo;
  private readonly contents: Contents;
  private readonly prefix: string;
  private readonly branches = new Map<string, Graph>();

  constructor(contents = emptyContents(), prefix = '') {
    this.contents = contents;
    this.prefix = prefix;
    this.tracker = contents.tracker;
    this.memo = new Memo(contents.tracker);
  }

  /** What another version has encoded gives an empty graph. */
  static decode(stored: StoredGraph, version: string): Graph {
    const contents = emptyContents();
    const snapshot = split(stored.snapshot, version);
    const journal = split(stored.journal, version);
    if (snapshot) {
      const recent = journal?.id === snapshot.id ? journal.segments : new Map<string, Buffer>();
      contents.stored = { id: snapshot.id, snapshot: snapshot.segments, journal: recent };
    }
    return new Graph(contents);
  }

  /** One name has to be asked for with one type of value, which has to be plain data. */
  stage<Value>(name: string, encoding: Encoding = 'json'): Stage<Value> {
    const { stages, stored, tracker, nextKey } = this.contents;
    const fullName = this.prefix + name;
    let stage = stages.get(fullName);
    if (!stage) {
      const segments = { snapshot: stored?.snapshot.get(fullName), journal: stored?.journal.get(fullName) };
      stages.set(fullName, (stage = new Stage(tracker, nextKey, { ...segments, encoding })));
    }
    return stage as Stage<Value>;
  }

  /** For running the same stages on a second program, without either taking the other's units away. */
  branch(name: string): Graph {
    let branch = this.branches.get(name);
    if (!branch) this.branches.set(name, (branch = new Graph(this.contents, `${this.prefix}${name}/`)));
    return branch;
  }

  /** Gives the part that has to be written anew, if one has. A new snapshot has only the stages that were asked for. */
  encode(version: string): { part: keyof StoredGraph; pieces: Buffer[] } | undefined {
    const { stages, stored, nextKey } = this.contents;
    if (![...stages.values()].some((stage) => stage.hasNewUnits)) return undefined;
    if (stored) {
      const journal = new Map(stored.journal);
      for (const [name, stage] of stages) if (stage.hasNewUnits) journal.set(name, stage.encodeJournal());
      if (sizeOf(journal) <= sizeOf(stored.snapshot) * MAX_JOURNAL_SHARE)
        return { part: 'journal', pieces: join(journal, version, stored.id) };
    }
    const snapshot = new Map(Array.from(stages, ([name, stage]) => [name, stage.encodeSnapshot()]));
    return { part: 'snapshot', pieces: join(snapshot, version, nextKey()) };
  }
}
