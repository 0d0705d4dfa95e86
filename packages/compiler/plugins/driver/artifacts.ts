import type { Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { normalizeOutputPath, type Author } from '../../output/index.ts';
import { hasLazyMembers, withLazyMembers } from '../view/lazy-members.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import { PluginFailure } from './runner.ts';

type Content = string | Uint8Array;

/** A file that a plugin has written or changed. Without content, one that it has taken away. */
export interface WrittenArtifact {
  path: string;
  content: Content | undefined;
  author?: Author;
}

/** Refuses what cannot be an output, and gives the one spelling of its path. */
export function acceptArtifact(
  { subject }: LoadedPlugin,
  written: unknown,
  content: unknown,
  where: () => Loc,
): { path: string; content: Content } {
  const normal =
    typeof written === 'string' ? normalizeOutputPath(written) : { problem: `the path is ${describeValue(written)}` };
  if ('problem' in normal) {
    throw new PluginFailure(
      'invalid-artifact',
      where(),
      `${subject} cannot write '${String(written)}': ${normal.problem}. Give a relative path inside the output folder.`,
    );
  }
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) {
    throw new PluginFailure(
      'invalid-artifact',
      where(),
      `${subject} cannot write ${normal.path}: its content is ${describeValue(content)}. Give a string or bytes.`,
    );
  }
  return { path: normal.path, content };
}

/** The generated files, whose contents are fetched when a plugin reads them. */
export interface GeneratedFiles {
  paths: string[];
  contentOf(path: string): Content;
}

/** Stands for a generated file that no plugin has read or replaced. */
const UNREAD = Symbol('unread');

/** The outputs, as plugins add to them and change them. The generated files join them only if a plugin asks to see those. */
export class ArtifactSet {
  /** What `onAfterGenerate` gets as `result.artifacts`. */
  view: Record<string, unknown> = {};
  /** The generated files that have been read, as they were generated. */
  readonly read = new Map<string, Content>();
  private readonly files = new Map<string, Content | typeof UNREAD>();
  private readonly authors = new Map<string, LoadedPlugin>();
  private generatedPaths: string[] | undefined;
  private writtenBeforeGenerating = 0;

  get hasGenerated(): boolean {
    return this.generatedPaths !== undefined;
  }

  /** Marks the moment at which the generated files take their place in the order of the view. */
  noteGenerating(): void {
    this.writtenBeforeGenerating = this.files.size;
  }

  /** A plugin's file takes the place of a generated one. */
  addGenerated(generated: GeneratedFiles): void {
    const { files } = this;
    const own = [...files];
    const values = Object.create(null) as Record<string, unknown>;
    this.generatedPaths = generated.paths;
    files.clear();
    for (const [path, content] of own.slice(0, this.writtenBeforeGenerating)) files.set(path, content);
    for (const path of generated.paths) files.set(path, UNREAD);
    for (const [path, content] of own) files.set(path, (values[path] = content));
    this.view = withLazyMembers<Record<string, unknown>>({}, [...files.keys()], values, (path) => {
      if (files.get(path) !== UNREAD) return;
      const content = (values[path] = generated.contentOf(path));
      files.set(path, content);
      this.read.set(path, content);
    });
  }

  write(plugin: LoadedPlugin, written: unknown, content: unknown, where: () => Loc): void {
    const path = this.put(acceptArtifact(plugin, written, content, where));
    const other = this.authors.get(path);
    if (other && other !== plugin) {
      throw new PluginFailure(
        'plugin-conflict',
        where(),
        `The plugins '${other.name}' and '${plugin.name}' both write ${path}. Give one another path.`,
      );
    }
    this.authors.set(path, plugin);
  }

  /** Takes in what a plugin did to `result.artifacts`. Changing a file that is there is no conflict: several plugins may each add to it. */
  takeChanges(plugin: LoadedPlugin, view: unknown): void {
    const where = (): Loc => plugin.origin.loc;
    if (!isRecord(view) || view instanceof Map)
      throw new PluginFailure(
        'invalid-artifact',
        where(),
        `${plugin.subject} made result.artifacts ${describeValue(view)}. It must map paths to contents.`,
      );
    const isSameView = view === this.view;
    this.view = view;
    const paths = Object.keys(view);
    for (const path of paths) {
      if (isSameView && this.files.get(path) === UNREAD && hasLazyMembers(view, [path])) continue;
      const content = view[path];
      if (this.files.get(path) === content && content !== undefined) continue;
      if (this.files.has(path)) this.put(acceptArtifact(plugin, path, content, where));
      else {
        delete view[path];
        this.write(plugin, path, content, where);
      }
    }
    if (this.files.size === paths.length) return;
    for (const path of this.files.keys()) if (!Object.hasOwn(view, path)) this.files.delete(path);
  }

  /** How the outputs differ from the generated files. */
  changes(): WrittenArtifact[] {
    const changes: WrittenArtifact[] = [];
    for (const path of this.generatedPaths ?? []) if (!this.files.has(path)) changes.push({ path, content: undefined });
    for (const [path, content] of this.files) {
      if (content === UNREAD) continue;
      const plugin = this.authors.get(path);
      if (plugin) changes.push({ path, content, author: { name: plugin.name, loc: plugin.origin.loc } });
      // Bytes may have been changed in place.
      else if (content !== this.read.get(path) || typeof content !== 'string') changes.push({ path, content });
    }
    return changes;
  }

  private put({ path, content }: { path: string; content: Content }): string {
    this.files.set(path, content);
    this.view[path] = content;
    return path;
  }
}
