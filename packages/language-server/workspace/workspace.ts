import { existsSync } from 'node:fs';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { PROJECT_FILE, isWithin } from '../../compiler/base/index.ts';
import type { Suggestion } from '../../compiler/commands/index.ts';
import type { CommandLine } from '../../compiler/program/index.ts';
import { WorkspaceIndex, findInWorkspace, findWorkspaceRoot, peekProject } from '../../compiler/project/index.ts';
import { ProjectView, type Viewed } from '../symbols/project-view.ts';
import type { Documents } from './documents.ts';
import { checkLooseFile } from './loose-file.ts';
import { OpenProject, type ProjectEvents } from './open-project.ts';
import { isInstalled, isUri, nearestProject, spelledPath } from './paths.ts';
import type { Publisher } from './publisher.ts';
import { ownFiles, readProject } from './read-project.ts';

export type Log = Pick<ProjectEvents, 'printed' | 'failed'>;

/** Keeps a project open for each open file, and finds the projects that a request needs. */
export class Workspace {
  readonly documents: Documents;
  readonly publisher: Publisher;
  private readonly events: ProjectEvents;
  private readonly projects = new Map<string, OpenProject>();
  /** The project's folder for each open file. Undefined for a loose one. */
  private readonly homes = new Map<string, string | undefined>();

  constructor(documents: Documents, publisher: Publisher, log: Log) {
    this.documents = documents;
    this.publisher = publisher;
    this.events = {
      ...log,
      changedOnDisk: () => this.rearrange(),
      built: ({ root, view }, diagnostics) => {
        const checked = [...this.homes].filter(([path, home]) => home === root || view?.sources.has(path));
        publisher.report(
          root,
          diagnostics,
          checked.map(([path]) => path),
        );
      },
    };
  }

  update(document: TextDocument): void {
    const path = this.documents.update(document);
    const isNew = !this.homes.has(path);
    this.tellProjects(path, isNew);
    if (isNew) this.place(path);
    else if (this.homes.get(path) === undefined) this.checkLoose(path);
  }

  close(uri: string): void {
    const path = this.documents.close(uri);
    if (this.documents.buffer(path) === undefined) this.homes.delete(path);
    this.closeUnused();
    this.tellProjects(path, true);
    if (this.homes.has(path) && this.homes.get(path) === undefined) this.checkLoose(path);
    else this.publisher.report(path, [], [path]);
  }

  /** Files change hands when a Locus.toml or a folder of the workspace comes or goes. */
  rearrange(): void {
    for (const [path, home] of this.homes) if (this.findHome(path) !== home) this.place(path);
    this.closeUnused();
  }

  /** The document as it is now, even if it changes while its project is being built. */
  async open(uri: string): Promise<Viewed | undefined> {
    const path = this.documents.pathOf(uri);
    const source = this.documents.source(path);
    if (!source) return undefined;
    const root = this.homes.has(path) ? this.homes.get(path) : this.findHome(path);
    if (root === undefined) return { view: new ProjectView(path, [source]), source };
    const project = this.projects.get(root);
    await project?.settle();
    if (project?.view?.sources.get(path) === source) return { view: project.view, source };
    const others = readProject(root, this.documents, this.indexFor(root));
    const sources = [...others.map((other) => (other.path === path ? source : other)), source];
    return { view: new ProjectView(root, sources, project?.stepKinds), source };
  }

  /** The given view, and those of all other projects that hold one of the files, open or not. */
  viewsHolding(paths: string[], home: ProjectView): ProjectView[] {
    if (home.isLoose) return [home];
    if (paths.every((path) => isWithin(home.root, path)) && peekProject(home.root).kind === 'app') return [home];
    const folders = new Set([...this.documents.folderPaths, findWorkspaceRoot(home.root)]);
    const roots = new Set([
      ...this.projects.keys(),
      ...[...folders].flatMap((folder) => findInWorkspace(folder, PROJECT_FILE)),
    ]);
    roots.delete(home.root);
    const indexes = new Map<string, WorkspaceIndex>();
    const views = [...roots].map(
      (root) =>
        this.projects.get(root)?.view ??
        new ProjectView(root, readProject(root, this.documents, this.indexFor(root, indexes))),
    );
    return [home, ...views.filter(({ sources }) => paths.some((path) => sources.has(path)))];
  }

  indexFor(root: string, known = new Map<string, WorkspaceIndex>()): WorkspaceIndex {
    const top = findWorkspaceRoot(root);
    const index = known.get(top) ?? new WorkspaceIndex(top);
    known.set(top, index);
    return index;
  }

  async suggestArguments({ root }: ProjectView, line: CommandLine): Promise<Suggestion[]> {
    return (await this.projects.get(root)?.suggestArguments(line)) ?? [];
  }

  shutDown(): void {
    for (const project of this.projects.values()) project.close().catch(this.events.failed);
    this.projects.clear();
  }

  private tellProjects(path: string, cameOrWent: boolean): void {
    this.publisher.outdate(path);
    const mayJoinAny = cameOrWent && !isUri(path) && !existsSync(path);
    for (const project of this.projects.values()) {
      project.takeBuffer(path);
      if (mayJoinAny || project.mayHold(path) || this.homes.get(path) === project.root) project.rebuild();
    }
  }

  private place(path: string): void {
    const root = this.findHome(path);
    const wasLoose = this.homes.has(path) && this.homes.get(path) === undefined;
    this.homes.set(path, root);
    if (root === undefined) return this.checkLoose(path);
    if (wasLoose) this.publisher.report(path, [], []);
    // Looking into an installed library must not run its plugins.
    if (isInstalled(root)) return;
    this.projects.get(root)?.rebuild();
    if (!this.projects.has(root)) this.projects.set(root, new OpenProject(root, this.documents, this.events));
  }

  private checkLoose(path: string): void {
    const source = this.documents.source(path);
    this.publisher.report(path, source ? checkLooseFile(source) : [], [path]);
  }

  private closeUnused(): void {
    const used = new Set(this.homes.values());
    for (const [root, project] of this.projects) {
      if (used.has(root)) continue;
      this.projects.delete(root);
      project.close().catch(this.events.failed);
      this.publisher.report(root, [], []);
    }
  }

  /** As for `locus check`, a folder without any Locus.toml is one project. */
  private findHome(path: string): string | undefined {
    if (isUri(path)) return undefined;
    const holds = (root: string | undefined): boolean => root !== undefined && ownFiles(root, [path]).includes(path);
    const spelled = spelledPath(this.documents.uriOf(path)) ?? path;
    const roots = [...new Set([nearestProject(path), nearestProject(spelled)])];
    if (roots.some((root) => root !== undefined)) return roots.find(holds);
    return this.documents.folderPaths.find(
      (folder) => isWithin(folder, path) && findInWorkspace(folder, PROJECT_FILE).length === 0 && holds(folder),
    );
  }
}
