import { resolve } from 'node:path';
import type { Action, Reference, UnifiedAst } from '../../compiler/ast/index.ts';
import { realPath } from '../../compiler/base/index.ts';
import type { CheckedProgram } from '../../compiler/check/index.ts';
import type { StepKindSummary } from '../../compiler/plugins/index.ts';
import { silentReporter, type Source } from '../syntax/source.ts';
import { isUri } from '../workspace/paths.ts';
import { Catalogue } from './catalogue.ts';
import { checkAlone, mergeFiles } from './checks.ts';
import { collectNames } from './file-names.ts';
import type { FileNames, Occurrence } from './symbol.ts';

/** What a build with plugins found. */
interface Built {
  program: CheckedProgram;
  /** The files with syntax errors, whose broken declarations the program lacks. */
  broken: Source[];
}

/** Resolving names needs only what declarations show to each other, and that is much less to check. */
function withoutCode(ast: UnifiedAst): UnifiedAst {
  const head = (action: Action): Action => ({ ...action, body: [] });
  const empty = { onLoad: [], onUnload: [], ui: [] };
  return {
    ...ast,
    pages: ast.pages.map((page) => ({ ...page, ...empty, actions: page.actions.map(head) })),
    components: ast.components.map((one) => ({ ...one, ...empty, styleOverrides: [], actions: one.actions.map(head) })),
    stores: ast.stores.map((store) => ({ ...store, actions: store.actions.map(head) })),
    actions: ast.actions.map(head),
    workflows: [],
  };
}

function withMissing(known: UnifiedAst, mended: UnifiedAst): UnifiedAst {
  const join = <Node extends Reference>(of: (ast: UnifiedAst) => Node[]): Node[] => {
    const names = new Set(of(known).map(({ name }) => name));
    return [...of(known), ...of(mended).filter(({ name }) => !names.has(name))];
  };
  return {
    ...known,
    database: { entities: join((ast) => ast.database.entities) },
    typeAliases: join((ast) => ast.typeAliases),
    pages: join((ast) => ast.pages),
    components: join((ast) => ast.components),
    stores: join((ast) => ast.stores),
    actions: join((ast) => ast.actions),
  };
}

/** A file in the project that gives its names their meaning. */
export interface Viewed {
  view: ProjectView;
  source: Source;
}

/** A project and its libraries at one moment. It works out what a request needs, and no more. */
export class ProjectView {
  readonly root: string;
  /** By path. */
  readonly sources: ReadonlyMap<string, Source>;
  private readonly stepKinds: StepKindSummary[];
  private readonly built: Built | undefined;
  private readonly paths = new Map<string, string>();
  private readonly names = new Map<Source, FileNames>();
  private made: Catalogue | undefined;

  constructor(root: string, sources: Source[], stepKinds: StepKindSummary[] = [], built?: Built) {
    this.root = root;
    this.sources = new Map(sources.map((source) => [source.path, source]));
    this.stepKinds = stepKinds;
    this.built = built;
  }

  /** Whether it is one document that belongs to no project. Its root is then that document. */
  get isLoose(): boolean {
    return this.sources.has(this.root);
  }

  get catalogue(): Catalogue {
    return (this.made ??= new Catalogue(this.program(), this.stepKinds, (file) => this.pathOf(file)));
  }

  namesIn(source: Source): FileNames {
    const names = this.names.get(source) ?? collectNames(source, this.catalogue);
    this.names.set(source, names);
    return names;
  }

  /** The files that may name the symbol, also as `setName` or `on:name`. It saves checking the others. */
  mentioning(name: string): Source[] {
    const folded = (text: string): string => text.normalize().toLowerCase().replace(/[-:]/g, '');
    const wanted = folded(name);
    return [...this.sources.values()].filter(({ text }) => folded(text).includes(wanted));
  }

  /** Of the two names in `{ title }`, the value. Between two names, the later. */
  occurrenceAt(source: Source, offset: number): Occurrence | undefined {
    const rank = ({ form, end }: Occurrence): number => Number(form === 'shorthand-key') + 2 * Number(end === offset);
    return this.namesIn(source)
      .occurrences.filter(({ start, end }) => start <= offset && offset <= end)
      .sort((a, b) => rank(a) - rank(b))[0];
  }

  private pathOf(file: string): string {
    const path =
      this.paths.get(file) ?? (isUri(file) || this.sources.has(file) ? file : realPath(resolve(this.root, file)));
    this.paths.set(file, path);
    return path;
  }

  private program(): CheckedProgram {
    const { built } = this;
    if (built?.broken.length === 0) return built.program;
    const mended = mergeFiles((built?.broken ?? [...this.sources.values()]).map(({ ast }) => ast));
    const ast = built ? withMissing(built.program.ast, mended) : mended;
    return checkAlone(withoutCode(ast), silentReporter(), built?.program.assets);
  }
}
