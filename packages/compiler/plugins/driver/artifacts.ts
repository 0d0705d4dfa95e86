import type { Loc } from '../../ast/index.ts';
import type { Reporter } from '../../diagnostics/reporter.ts';
import { isRecord } from '../../files.ts';
import { foldersOf, normalizeOutputPath } from '../../output/paths.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import { unportablePaths } from './portable-paths.ts';
import { PluginFailure } from './runner.ts';

type Content = string | Uint8Array;

/** Who made an output, if it was a plugin. */
export interface Author {
  subject: string;
  loc: Loc;
}

/** The outputs, as plugins add to them and change them. */
export class ArtifactSet {
  /** What `onAfterGenerate` gets as `result.artifacts`. */
  view: Record<string, unknown> = {};
  readonly files = new Map<string, Content>();
  private readonly authors = new Map<string, LoadedPlugin>();

  /** A plugin's file takes the place of a built-in one. */
  addBuiltIn(outputs: ReadonlyMap<string, string>): void {
    for (const [path, content] of outputs) if (!this.files.has(path)) this.files.set(path, (this.view[path] = content));
  }

  write(plugin: LoadedPlugin, written: unknown, content: unknown, where: () => Loc): void {
    const path = this.accept(plugin, written, content, where);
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
    this.view = view;
    const paths = Object.keys(view);
    for (const path of paths) {
      const content = view[path];
      if (this.files.get(path) === content && content !== undefined) continue;
      if (this.files.has(path)) this.accept(plugin, path, content, where);
      else {
        delete view[path];
        this.write(plugin, path, content, where);
      }
    }
    if (this.files.size === paths.length) return;
    for (const path of this.files.keys()) if (!Object.hasOwn(view, path)) this.files.delete(path);
  }

  finish(reporter: Reporter): { files: Map<string, Content>; authors: Map<string, Author> } {
    const written = [...this.authors].filter(([path]) => this.files.has(path));
    const folders = new Set(written.length > 0 ? [...this.files.keys()].flatMap(foldersOf) : []);
    for (const [path, { subject, origin }] of written) {
      const clash = folders.has(path) ? path : foldersOf(path).find((folder) => this.files.has(folder));
      if (clash !== undefined)
        throw new PluginFailure(
          'invalid-artifact',
          origin.loc,
          `${subject} cannot write ${path}: '${clash}' would be both a file and a folder. Choose another path.`,
        );
    }
    const authors = new Map(written.map(([path, { subject, origin }]) => [path, { subject, loc: origin.loc }]));
    for (const [path, problem] of unportablePaths([...authors.keys()], this.files.keys())) {
      const { subject, loc } = authors.get(path) ?? { subject: 'A plugin', loc: reporter.projectLoc };
      reporter.report('plugin-warning', loc, `${subject} writes ${path}, but ${problem}. Choose another path.`);
    }
    return { files: this.files, authors };
  }

  private accept({ subject }: LoadedPlugin, written: unknown, content: unknown, where: () => Loc): string {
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
    this.files.set(normal.path, (this.view[normal.path] = content));
    return normal.path;
  }
}
