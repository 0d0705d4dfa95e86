import type { Loc } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { replacements } from '../engine/index.ts';
import { isCopy, type Content, type GeneratedText, type OutputContent } from './content.ts';
import { foldersOf } from './paths.ts';
import { unportablePaths } from './portable-paths.ts';

/** The plugin that has written an output. */
export interface Author {
  name: string;
  loc: Loc;
  /** The declaration that it was written for, by a hook for one declaration. */
  declaration?: string;
}

export interface Artifact {
  path: string;
  /** Undefined takes away the file of that path. */
  content: GeneratedText | undefined;
  /** Unset for a built-in file, also if a plugin has changed it. */
  author?: Author;
}

type Blocks = readonly (readonly Artifact[])[];

/** What the outputs are made of. A later layer takes the place of an earlier one, so an app can have its own index.html. */
export interface Layers {
  generated: Blocks;
  ofPlugins: Blocks;
  assets: ReadonlyMap<string, Content>;
}

function areSameAssets(before: Layers['assets'], now: Layers['assets']): boolean {
  if (before.size !== now.size) return false;
  for (const [path, content] of now) {
    const old = before.get(path);
    if (
      old !== content &&
      !(old !== undefined && isCopy(old) && isCopy(content) && old.stamp === content.stamp && old.hash === content.hash)
    )
      return false;
  }
  return true;
}

/** Each artifact that stands in the place of another. Undefined unless they differ in content alone. */
function replacedArtifacts(before: Blocks, now: Blocks): [Artifact, Artifact][] | undefined {
  const blocks = replacements(before, now);
  if (!blocks) return undefined;
  const replaced: [Artifact, Artifact][] = [];
  for (const [oldBlock, block] of blocks) {
    const pairs = replacements(oldBlock, block);
    if (!pairs) return undefined;
    for (const pair of pairs) {
      const [old, artifact] = pair;
      const isAlike =
        old.path === artifact.path && !old.content === !artifact.content && old.author?.name === artifact.author?.name;
      if (!isAlike || old.author?.declaration !== artifact.author?.declaration) return undefined;
      replaced.push(pair);
    }
  }
  return replaced;
}

/** A build's outputs by path. A watcher keeps it, so that an edit costs only the files that it changes. */
export class OutputSet {
  files = new Map<string, OutputContent>();
  authors = new Map<string, Author>();
  /** The paths whose content may differ since this was last emptied. Undefined if any may, or if some have come or gone. */
  changed: Set<string> | undefined;
  /** Undefined after a problem, which has to be reported again. */
  private layers: Layers | undefined;
  /** By path, the last that a plugin has said. */
  private ofPlugins = new Map<string, Artifact>();

  update(layers: Layers, reporter: Reporter): void {
    const { reportCount } = reporter;
    if (!this.patch(layers)) this.assemble(layers, reporter);
    this.layers = reporter.reportCount === reportCount ? layers : undefined;
  }

  private patch({ generated, ofPlugins, assets }: Layers): boolean {
    const { layers: last } = this;
    const own = last && areSameAssets(last.assets, assets) && replacedArtifacts(last.generated, generated);
    const theirs = last && replacedArtifacts(last.ofPlugins, ofPlugins);
    if (!own || !theirs) return false;
    const take = ({ path, content }: Artifact): void => {
      if (!content || assets.has(path)) return;
      this.files.set(path, content);
      this.changed?.add(path);
    };
    for (const [, artifact] of own) if (!this.ofPlugins.has(artifact.path)) take(artifact);
    for (const [old, artifact] of theirs) {
      if (this.ofPlugins.get(old.path) !== old) continue;
      this.ofPlugins.set(old.path, artifact);
      take(artifact);
    }
    return true;
  }

  private assemble({ generated, ofPlugins, assets }: Layers, reporter: Reporter): void {
    this.files = new Map();
    this.authors = new Map();
    this.ofPlugins = new Map();
    this.changed = undefined;
    for (const block of generated) for (const { path, content } of block) if (content) this.files.set(path, content);
    for (const block of ofPlugins) for (const artifact of block) this.addArtifact(artifact, reporter);
    if (this.authors.size > 0) this.checkArtifactPaths(reporter);
    if (assets.size > 0) this.addAssets(assets, reporter);
  }

  private addArtifact(artifact: Artifact, reporter: Reporter): void {
    const { path, content, author } = artifact;
    const other = this.authors.get(path);
    if (author && other && (other.name !== author.name || author.declaration !== undefined)) {
      const message =
        other.name === author.name
          ? `Plugin '${author.name}' writes ${path} for both ${other.declaration} and ${author.declaration}. Give each a path of its own, or join them in 'collect'.`
          : `The plugins '${other.name}' and '${author.name}' both write ${path}. Give one another path.`;
      reporter.report('plugin-conflict', author.loc, message);
    }
    this.ofPlugins.set(path, artifact);
    if (content) this.files.set(path, content);
    else this.files.delete(path);
    if (!content) this.authors.delete(path);
    else if (author) this.authors.set(path, author);
  }

  private folders(): Set<string> {
    const parents = new Set<string>();
    for (const path of this.files.keys()) parents.add(path.slice(0, path.lastIndexOf('/') + 1));
    return new Set([...parents].flatMap(foldersOf));
  }

  private checkArtifactPaths(reporter: Reporter): void {
    const { files, authors } = this;
    const folders = this.folders();
    for (const [path, { name, loc }] of authors) {
      const clash = folders.has(path) ? path : foldersOf(path).find((folder) => files.has(folder));
      if (clash === undefined) continue;
      const problem = `Plugin '${name}' cannot write ${path}: '${clash}' would be both a file and a folder.`;
      return reporter.report('invalid-artifact', loc, `${problem} Choose another path.`);
    }
    for (const [path, problem] of unportablePaths([...authors.keys()], files.keys())) {
      const { name, loc } = authors.get(path) as Author;
      reporter.report('plugin-warning', loc, `Plugin '${name}' writes ${path}, but ${problem}. Choose another path.`);
    }
  }

  private addAssets(assets: Layers['assets'], reporter: Reporter): void {
    const { files } = this;
    for (const [path, content] of assets) files.set(path, content);
    for (const [path, { name, loc }] of this.authors)
      if (assets.has(path))
        reporter.report(
          'plugin-conflict',
          loc,
          `Plugin '${name}' writes ${path}, which is also an asset. Give one another path.`,
        );
    const clash = reporter.hasErrors ? undefined : [...this.folders()].find((folder) => files.has(folder));
    if (clash !== undefined)
      reporter.report(
        'invalid-asset',
        reporter.projectLoc,
        `The output ${clash} would be both a file and a folder. Rename one.`,
      );
  }
}
