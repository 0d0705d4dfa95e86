import { resolve } from 'node:path';
import { realPath, unobserved } from '../../base/index.ts';
import { inputKey, type Input, type Inputs, type RecordedInput } from '../../cache/index.ts';
import { ModuleResolver, type Lookups } from '../../loader/index.ts';
import { findPackage, packageHolding } from '../../project/index.ts';
import type { PluginScope } from './plugin-scope.ts';

/**
 * What plugin code has learnt by loading modules while it ran, for one instance of the plugins. A module is evaluated once,
 * but assets and pipelines have records of their own, so each record that loads anything gets all that was learnt before.
 */
export class ModuleInputs {
  /** Resolves as for a written import. */
  readonly resolver: ModuleResolver;
  readonly nodeResolver: ModuleResolver;
  /** The instance's own record. A watcher drops the instance, and its modules, when one of those inputs changes. */
  readonly inputs: Inputs;
  private readonly learnt = new Map<string, RecordedInput>();
  /** How many of those each record has been given. */
  private readonly given = new WeakMap<Inputs, number>();
  private reader: PluginScope | undefined;

  constructor(inputs: Inputs) {
    this.inputs = inputs;
    const lookups: Lookups = {
      workspaceRoot: inputs.workspaceRoot,
      pathOf: (path) => inputs.pathOf(path),
      note: (input) => this.note(input),
      packageFolder: (name, from) => {
        this.note({ kind: 'package-folder', name, path: inputs.pathOf(from) });
        return inputs.packageFolder(name, from);
      },
    };
    this.resolver = new ModuleResolver(lookups);
    this.nodeResolver = new ModuleResolver(lookups, 'node');
  }

  /** Runs the compiler's own part of a load. What that notes, here or through the resolvers, counts as read by `reader`. */
  loading<Result>(reader: PluginScope | undefined, work: () => Result): Result {
    const outer = this.reader;
    this.reader = reader;
    try {
      return unobserved(work);
    } finally {
      this.reader = outer;
      if (reader) this.giveTo(reader.inputs);
    }
  }

  /** Gives what was seen of the file, or undefined if that is no input. */
  noteFile(path: string): string | undefined {
    return this.note({ kind: 'file', path: this.inputs.pathOf(path) });
  }

  /** For an installed file that is asked for by its path. */
  notePackageOf(path: string, from: string): void {
    const owner = packageHolding(path);
    if (!owner) return;
    const { name, folder } = owner;
    // pnpm's real folders have versions in their names, so the way from the importer is the more stable one.
    const reached = findPackage(name, from);
    const isSame = reached !== undefined && realPath(reached) === realPath(folder);
    const parent = folder.slice(0, -`/node_modules/${name}`.length);
    this.notePackage(name, isSame ? from : parent);
  }

  /** Whether it is installed or not. */
  notePackage(name: string, from: string): void {
    this.note({ kind: 'package', name, path: this.inputs.pathOf(from) });
  }

  /** For a file that Node has kept from an earlier build, as it was then. */
  noteKeptFile(path: string, seen: string): void {
    this.learn({ kind: 'file', path: this.inputs.pathOf(path), seen, by: [this.readerName] });
  }

  private get readerName(): string {
    return this.reader?.name ?? 'A plugin';
  }

  private note(input: Input): string | undefined {
    let seen: string | undefined;
    if (input.kind === 'file' || input.kind === 'entry') {
      const files = this.reader?.recording.files;
      const path = resolve(this.inputs.projectRoot, input.path);
      // A module that plugin code has written itself is no input, and neither is the search that leads to it.
      if (files?.isOwn(path)) return undefined;
      seen = files?.stateBeforeWriting(path, input.kind);
    }
    seen ??= this.inputs.note(input, this.readerName);
    this.learn({ ...input, seen, by: [this.readerName] });
    return seen;
  }

  private learn(recordedInput: RecordedInput): void {
    this.inputs.add(recordedInput);
    if (!this.learnt.has(inputKey(recordedInput))) this.learnt.set(inputKey(recordedInput), recordedInput);
  }

  private giveTo(record: Inputs): void {
    const count = this.given.get(record) ?? 0;
    if (record === this.inputs || count === this.learnt.size) return;
    for (const recordedInput of [...this.learnt.values()].slice(count)) record.add(recordedInput);
    this.given.set(record, this.learnt.size);
  }
}
