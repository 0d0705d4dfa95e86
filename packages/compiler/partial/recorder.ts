import type { Declaration } from '../check/declaration.ts';
import { noMemory, type IndexName, type Memory } from '../check/memory.ts';
import { NotingMap } from '../check/noting-map.ts';
import type { Program } from '../check/program.ts';
import type { Finding, Reporter } from '../diagnostics/reporter.ts';
import type { OnGenerated } from '../generators/index.ts';
import type { SourceFile } from '../project/source-reader.ts';
import { keyOf, tiesOf, type Key } from './names.ts';
import type { SourceSummary } from './summary.ts';

interface Notes {
  lookedUp: Key[];
  outputs: string[];
  findings: Finding[];
}

/** Watches the checks and the generators, to say afterwards what each source used, made and was warned of. */
export class Recorder {
  readonly memory: Memory;
  private readonly reporter: Reporter;
  private readonly bySource = new Map<string, Notes>();
  private current: Notes | undefined;
  /** How many of the reporter's findings have a source, or are from before the checks. */
  private sorted: number;

  constructor(reporter: Reporter) {
    const plain = noMemory();
    const noting = <Value>(index: IndexName, map: ReadonlyMap<string, Value>): NotingMap<Value> =>
      new NotingMap(map, (name) => this.current?.lookedUp.push(keyOf(index, name)));
    this.reporter = reporter;
    this.sorted = reporter.findings.length;
    this.memory = {
      ...plain,
      index: noting,
      byName: (index, _nodes, make) => noting(index, make()),
      checkAll: (declarations, prepare, check) =>
        plain.checkAll(declarations, prepare, (declaration) => this.within(declaration, () => check(declaration))),
      generated: (declaration, _key, make) => this.within(declaration, make),
    };
  }

  onGenerated: OnGenerated = (source, files) => {
    const { outputs } = this.notesOf(source);
    for (const [path] of files) outputs.push(path);
  };

  summarise(files: SourceFile[], { routes, serverActions, owners }: Program): SourceSummary[] {
    this.sortFindings();
    const served = new Set([...serverActions].map((action) => owners.get(action)?.loc.file));
    return files.flatMap(({ path, ast, cached }) => {
      if (!cached) return [];
      const { hash, outline } = cached;
      const { lookedUp, outputs, findings } = this.notesOf(path);
      const { declares, uses, claims } = tiesOf(ast, routes, lookedUp);
      const warnings = cached.findings.concat(findings);
      return { path, hash, outline, declares, uses, claims, hasServedAction: served.has(path), outputs, warnings };
    });
  }

  private within<Value>({ loc }: Declaration, work: () => Value): Value {
    this.sortFindings();
    this.current = this.notesOf(loc.file);
    const value = work();
    this.sortFindings();
    this.current = undefined;
    return value;
  }

  /** A finding belongs to the declaration whose check made it, or else to the source that it points at. */
  private sortFindings(): void {
    const { findings } = this.reporter;
    if (this.sorted === findings.length) return;
    for (const finding of findings.slice(this.sorted))
      (this.current ?? this.notesOf(finding.loc.file)).findings.push(finding);
    this.sorted = findings.length;
  }

  private notesOf(source: string): Notes {
    let notes = this.bySource.get(source);
    if (!notes) this.bySource.set(source, (notes = { lookedUp: [], outputs: [], findings: [] }));
    return notes;
  }
}
