import { join, resolve } from 'node:path';
import type { ExecutorContext } from '@nx/devkit';
import { startOf } from '../../compiler/ast/index.ts';
import { PROJECT_FILE, realPath } from '../../compiler/base/index.ts';
import { Reporter, formatPretty, toDiagnostics } from '../../compiler/diagnostics/index.ts';
import { wantsColor } from '../../compiler/job/index.ts';
import { packageHolding, peekProject } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import {
  ConstraintError,
  isAllowed,
  libraryViolation,
  packageViolation,
  type Boundaries,
  type TaggedProject,
} from './constraints.ts';
import { RULE, readEslintRule, type ConfiguredBoundaries } from './eslint-rule.ts';
import { ImportScanner, type LibraryImport } from './imports.ts';
import { publishingProblem } from './published-imports.ts';
import { validateConstraints } from './validation.ts';

export interface Outcome {
  success: boolean;
  terminalOutput: string;
}

/** Holds each project's imports against the tags in Nx's graph. The tasks of a batch share one. */
export class BoundaryChecker {
  private readonly root: string;
  private readonly scanner: ImportScanner;
  private readonly projects = new Map<string, TaggedProject>();
  private readonly folders = new Map<string, string>();

  constructor({ root, projectGraph }: ExecutorContext) {
    this.root = realPath(root);
    this.scanner = new ImportScanner(this.root);
    for (const { name, data } of Object.values(projectGraph.nodes)) {
      const folder = resolve(this.root, data.root);
      this.folders.set(name, folder);
      this.projects.set(folder, { name, tags: data.tags ?? [] });
    }
  }

  async check(project: string, options: Boundaries): Promise<Outcome> {
    const projectRoot = this.folders.get(project) ?? this.root;
    const reporter = new Reporter(startOf(PROJECT_FILE));
    const imports = this.scanner.importsOf(projectRoot);
    const origins = new Set<string>();
    for (const site of imports) {
      const problem = publishingProblem(site, projectRoot, this.root);
      if (problem !== undefined) reporter.report('unpublished-import', site.loc, problem);
      let boundaries: ConfiguredBoundaries | undefined;
      try {
        boundaries = options.depConstraints
          ? { ...options, origin: "the target's options" }
          : await readEslintRule(site.loc.file, projectRoot, this.root);
        if (!boundaries?.depConstraints?.length) continue;
        validateConstraints(boundaries);
        const { origin, isWarning } = boundaries;
        origins.add(origin);
        const violation = isAllowed(site.name, options) ? undefined : this.violationOf(site, projectRoot, boundaries);
        const fix = `Remove the import, or change the tags, or the constraints in ${origin}.`;
        if (violation !== undefined)
          reporter.report(isWarning ? 'discouraged-import' : 'forbidden-import', site.loc, `${violation} ${fix}`);
      } catch (error) {
        if (!(error instanceof ConstraintError)) throw error;
        const place = boundaries ? `In ${boundaries.origin}, ` : '';
        return { success: false, terminalOutput: `${place}${error.message}\n` };
      }
    }

    const diagnostics = toDiagnostics(reporter.findings, projectRoot, (file) => peekText(join(projectRoot, file)));
    const text =
      diagnostics.length > 0
        ? formatPretty(diagnostics, { cwd: this.root, color: wantsColor(process.env, false) })
        : describeSuccess(project, imports, origins);
    return {
      success: diagnostics.every(({ severity }) => severity !== 'error'),
      terminalOutput: `${text.trimEnd()}\n`,
    };
  }

  private violationOf(
    { name, folder }: LibraryImport,
    projectRoot: string,
    boundaries: Boundaries,
  ): string | undefined {
    if (isAllowed(name, boundaries)) return undefined;
    const importer = this.projectIn(projectRoot);
    const installed = this.installedName(folder);
    if (installed !== undefined) return packageViolation(importer, name.startsWith('.') ? installed : name, boundaries);
    const chains = this.scanner
      .chainsFrom(folder)
      .filter((chain) => chain.every((library) => this.installedName(library) === undefined))
      .map((chain) => chain.map((library) => this.projectIn(library)));
    return libraryViolation(importer, this.projectIn(folder), chains, boundaries);
  }

  private installedName(folder: string): string | undefined {
    return this.projects.has(folder) ? undefined : packageHolding(folder)?.name;
  }

  /** A library that is not in Nx's graph has no tags. */
  private projectIn(folder: string): TaggedProject {
    return this.projects.get(folder) ?? { name: peekProject(folder).name, tags: [] };
  }
}

function describeSuccess(project: string, imports: LibraryImport[], origins: Set<string>): string {
  if (imports.length === 0) return `${project} imports no library.`;
  if (origins.size > 0) return `The imports of ${project} keep to the constraints in ${[...origins].join(' and ')}.`;
  return `No tag constraints apply to ${project}. Give depConstraints to the ESLint rule ${RULE}, or to this target.`;
}
