import { isAbsolute, resolve } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { isWithin, realPath, statOf } from '../../compiler/base/index.ts';
import type { BuildRequest } from '../../compiler/job/index.ts';
import { packageClosure, type RecordedInput } from '../../compiler/cache/index.ts';
import { isInstalled, packageNameOf } from '../../compiler/loader/index.ts';
import { findPackage, realPathAhead } from '../../compiler/project/index.ts';
import { Coverage } from './coverage.ts';
import { reportGaps, type Gap } from './declarations.ts';
import type { TaskInputs } from './task-inputs.ts';
import type { WorkspaceFiles } from './workspace-files.ts';

/** A task whose result Nx is going to keep. */
export interface CachedTask {
  id: string;
  inputs: TaskInputs;
  outputs: string[];
  /** A time after Nx took the task's key. */
  hashedBy: number;
}

export interface AuditedBuild {
  task: CachedTask;
  files: WorkspaceFiles;
  projectRoot: string;
  /** Undefined if nothing is written. */
  outDir: string | undefined;
  env: NodeJS.ProcessEnv;
}

function packageHolding(path: string): { name: string; folder: string } {
  const [, modules = '', rest = ''] = /^(.*\/node_modules\/)(.*)$/.exec(path.replaceAll('\\', '/')) ?? [];
  const name = packageNameOf(rest);
  return { name, folder: realPath(resolve(modules, name)) };
}

function findGaps(
  recordedInputs: RecordedInput[],
  coverage: Coverage,
  { files, projectRoot, outDir }: AuditedBuild,
): Gap[] {
  const packages = recordedInputs.flatMap((input) =>
    input.kind === 'package' ? (findPackage(input.name, resolve(projectRoot, input.path)) ?? []) : [],
  );
  const loadedPackages = new Set(packages.flatMap((folder) => [...packageClosure(folder).keys()]));

  function isCovered(input: RecordedInput, absolute: string): boolean {
    const path = files.pathOf(absolute);
    // Where the compiler only looked for a file, the project graph looks too.
    const isSearch = input.by === undefined && (input.seen === 'absent' || input.kind === 'entry');
    if (
      'path' in input &&
      input.kind !== 'sources' &&
      (isSearch || (outDir !== undefined && isWithin(outDir, absolute)))
    )
      return true;
    if (isInstalled(absolute) && ['file', 'entry', 'listing', 'tree', 'sources'].includes(input.kind)) {
      const { name, folder } = packageHolding(absolute);
      if (loadedPackages.has(folder) || coverage.package(name, folder)) return true;
    }
    // TypeScript looks for itself in capitals, to learn whether the disk ignores case.
    if (input.seen === 'absent' && absolute.includes('NODE_MODULES')) return true;
    switch (input.kind) {
      case 'file':
        return coverage.file(path) || (input.by === undefined && /^tsconfig(\.base)?\.json$/.test(path));
      case 'entry':
        return coverage.entry(path);
      case 'listing':
      case 'tree':
      case 'assets':
        return coverage.listing(path, input.kind !== 'listing');
      case 'sources':
        return coverage.sources(path);
      case 'glob':
        return coverage.glob(isAbsolute(input.path) ? input.path : path);
      case 'package':
        return coverage.package(input.name, realPath(findPackage(input.name, absolute) ?? absolute));
      case 'env':
        return input.by === undefined || coverage.variable(input.name);
      case 'environment':
        return coverage.hasVariablePrefix;
      default:
        return true;
    }
  }

  return recordedInputs.flatMap((input) => {
    const absolute = resolve(projectRoot, 'path' in input ? input.path : '');
    return isCovered(input, absolute) ? [] : { input, absolute };
  });
}

function changedSinceHashing(
  recordedInputs: RecordedInput[],
  coverage: Coverage,
  { task, files, projectRoot, outDir }: AuditedBuild,
): string | undefined {
  const paths = recordedInputs.flatMap((input) => (input.kind === 'file' ? input.path : []));
  return paths.find((path) => {
    const absolute = resolve(projectRoot, path);
    const changed = statOf(absolute)?.ctimeMs ?? 0;
    // A time in the future comes from another machine's clock.
    if (changed <= task.hashedBy || changed > Date.now() + 1) return false;
    return (
      !isInstalled(absolute) &&
      !(outDir !== undefined && isWithin(outDir, absolute)) &&
      !coverage.isEarlierOutput(files.pathOf(absolute))
    );
  });
}

/** Fails a build whose result Nx would keep under a key that does not hold all that it read. */
export function auditor(build: AuditedBuild): NonNullable<BuildRequest['auditInputs']> {
  const { task, files, outDir } = build;
  const coverage = new Coverage(task.inputs, files);
  return ({ inputs: recordedInputs, plugins, uncacheable }, reporter) => {
    if (uncacheable) {
      const problem = `${uncacheable.subject} is not cacheable, but Nx caches ${task.id}.`;
      return reporter.report(
        'undeclared-input',
        uncacheable.loc,
        `${problem} Add this to the target in project.json:\n"cache": false`,
      );
    }
    const holdsOutput = (output: string): boolean =>
      outDir === undefined || isWithin(realPathAhead(files.absolute(output.replace(/\/\*\*(\/\*)?$/, ''))), outDir);
    if (outDir !== undefined && !task.outputs.some(holdsOutput)) {
      const line = `"outputs": ["{workspaceRoot}/${files.pathOf(outDir)}"]`;
      reporter.report(
        'undeclared-output',
        reporter.projectLoc,
        `Nx caches ${task.id}, but not its output folder. Add this to the target in project.json:\n${line}`,
      );
    }
    reportGaps(findGaps(recordedInputs, coverage, build), recordedInputs, build, plugins, reporter);
    const changed = changedSinceHashing(recordedInputs, coverage, build);
    if (changed !== undefined)
      reporter.report('input-changed', startOf(changed), `This changed while Nx was running ${task.id}. Run it again.`);
  };
}
