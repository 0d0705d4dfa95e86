import { randomBytes } from 'node:crypto';
import { Memo } from './memo.ts';
import { Stage } from './stage.ts';
import { Tracker } from './tracker.ts';

/** The first line of the stored form. The stages follow it, each as JSON of its own, so that a build decodes only those it uses. */
interface Header {
  version: string;
  stages: [name: string, bytes: number][];
}

interface Contents {
  tracker: Tracker;
  stages: Map<string, Stage<unknown>>;
  /** Stored stages that nothing has asked for yet. */
  unopened: Map<string, Buffer>;
  nextKey: () => string;
}

function emptyContents(): Contents {
  const prefix = randomBytes(6).toString('base64url');
  let count = 0;
  const nextKey = (): string => prefix + (count++).toString(36);
  return { tracker: new Tracker(), stages: new Map(), unopened: new Map(), nextKey };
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
  static decode(bytes: Buffer | undefined, version: string): Graph {
    const contents = emptyContents();
    let at = (bytes?.indexOf('\n') ?? -1) + 1;
    const header = bytes && (JSON.parse(bytes.toString('utf8', 0, at)) as Header);
    if (bytes && header?.version === version)
      for (const [name, length] of header.stages) contents.unopened.set(name, bytes.subarray(at, (at += length)));
    return new Graph(contents);
  }

  /** The same name has to be asked for with the same type of value. JSON must be able to hold that. */
  stage<Value>(name: string): Stage<Value> {
    const { stages, unopened, tracker, nextKey } = this.contents;
    const fullName = this.prefix + name;
    let stage = stages.get(fullName);
    if (!stage) stages.set(fullName, (stage = new Stage(tracker, nextKey, unopened.get(fullName))));
    return stage as Stage<Value>;
  }

  /** For running the same stages on a second program, without either taking the other's units away. */
  branch(name: string): Graph {
    let branch = this.branches.get(name);
    if (!branch) this.branches.set(name, (branch = new Graph(this.contents, `${this.prefix}${name}/`)));
    return branch;
  }

  /** Only stages that were asked for are in it. Undefined if none of them has changed since it was decoded. */
  encode(version: string): Buffer[] | undefined {
    const stages = [...this.contents.stages];
    if (!stages.some(([, stage]) => stage.hasChanged)) return undefined;
    const bodies = stages.map(([, stage]) => stage.encode());
    const header: Header = { version, stages: stages.map(([name], index) => [name, bodies[index]?.length ?? 0]) };
    return [Buffer.from(`${JSON.stringify(header)}\n`), ...bodies];
  }
}
