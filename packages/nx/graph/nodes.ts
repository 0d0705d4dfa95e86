import { dirname, posix } from 'node:path';
import type { CreateNodesContextV2, CreateNodesResult, CreateNodesV2, ProjectConfiguration } from '@nx/devkit';
import { PERF_BASELINE_FILE, PROJECT_FILE, digest, realPath } from '../../compiler/base/index.ts';
import { foldersOf } from '../../compiler/output/index.ts';
import { BROWSER_FILES, DEFAULT_ROOTS } from '../../compiler/plugins/index.ts';
import { CONFIG_PATTERNS, WorkspaceIndex, peekProject, type KnownProject } from '../../compiler/project/index.ts';
import { packageManagerAt } from '../../runner/package-manager.ts';
import { RECORD_INPUT } from '../inputs/task-inputs.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { FileCache } from './file-cache.ts';
import { readGiven, type Given } from './given.ts';
import type { LocusMetadata } from './metadata.ts';
import { nameProjects } from './names.ts';
import { Needs, type NxInput } from './needs.ts';
import { isSafeToRestore } from './outputs.ts';
import { readTargetNames } from './options.ts';
import { PluginScanner } from './plugins.ts';
import { addPluginPatterns, needsOfRecord } from './reads.ts';
import { SourceScanner } from './sources.ts';
import { targetsOf, type TargetSettings } from './targets.ts';
import { entryFilter, findIndexed, withLeftOutProjects } from './workspace-projects.ts';

interface Scanners {
  files: WorkspaceFiles;
  sources: SourceScanner;
  plugins: PluginScanner;
  cache: FileCache;
  compiler: Needs;
  /** What every build needs: the compiler, and the workspace's configuration. */
  shared: Needs;
  settings: TargetSettings;
}

/** This also makes Nx take the key only once the earlier tasks have ended, whatever they write. */
const EARLIER_OUTPUTS: NxInput = { dependentTasksOutputFiles: '**/*', transitive: true };

/** Targets share these by name, since the time that Nx takes for a graph grows with each entry of each target. */
const BUILD_INPUT = 'locusBuild';
const PLUGINS_INPUT = 'locusPlugins';

const OTHER_PROJECT_FILES = ['project.json', 'package.json'];

function isLocusFile(file: string): boolean {
  return posix.basename(file) === PROJECT_FILE;
}

function addAssets(root: string, needs: Needs): void {
  for (const folder of new Set([...DEFAULT_ROOTS, ...needs.assetRoots])) needs.addAssets(posix.join(root, folder));
  for (const file of needs.hasPipelines ? BROWSER_FILES : [])
    for (const folder of [root, ...foldersOf(root), '.']) needs.addFile(posix.join(folder, file));
}

/** What the build and the bundle have in common. A bundle holds the plugins whose steps it runs. */
async function needsOfPlugins(root: string, { files, plugins, shared }: Scanners): Promise<Needs> {
  const needs = root === '.' ? new Needs(files) : await plugins.needsOf(files.absolute(root));
  for (const pattern of CONFIG_PATTERNS) needs.addOnDisk(`{projectRoot}/${pattern}`);
  needs.include(shared);
  if (!needs.hasPlugins) return needs;
  addPluginPatterns(root, files, needs);
  // The baseline is often ignored by git, and then a process for each project would cost more than it is worth.
  if (files.isNameable(root)) needs.addOnDisk(`{projectRoot}/${PERF_BASELINE_FILE}`);
  else needs.addFile(posix.join(root, PERF_BASELINE_FILE));
  return needs;
}

async function describeProject(
  { root: folder, name, kind, given }: KnownProject & { given: Given },
  scanners: Scanners,
): Promise<ProjectConfiguration> {
  const { files, sources, compiler, settings, cache } = scanners;
  const isOutputSafe = (path: string): boolean => isSafeToRestore(path, folder, files, cache);
  const root = files.pathOf(folder) || '.';
  const isApp = kind === 'app';
  const ofPlugins = await needsOfPlugins(root, scanners);
  const record = needsOfRecord(root, files);
  // Without this, any change to the lockfile would be a miss.
  if (!ofPlugins.hasUnbuiltPlugin) ofPlugins.add({ externalDependencies: [] });
  if (record) ofPlugins.add(RECORD_INPUT);

  const build = new Needs(files);
  build.includeByName(PLUGINS_INPUT, ofPlugins);
  if (isApp) addAssets(root, build);
  sources.addSources(folder, build, [ofPlugins, ...(record ? [record.needs] : [])]);
  build.add(EARLIER_OUTPUTS);
  const bundle = new Needs(files);
  bundle.add(EARLIER_OUTPUTS);
  bundle.addFingerprint('bundle', root);
  bundle.add(PLUGINS_INPUT);

  const format = new Needs(files);
  format.include(compiler);
  format.add({ externalDependencies: [] });
  sources.addOwnSources(folder, format);

  const { hasPlugins } = build;
  const { targets, suspended } = targetsOf(
    {
      root,
      isApp,
      given,
      inputs: { build: [BUILD_INPUT], bundle: isApp ? bundle.inputs : [], format: format.inputs },
      cacheable: { byPlugins: build.cacheable, byRecord: record?.needs.cacheable ?? true },
      canHaveRecord: hasPlugins || record !== undefined,
    },
    settings,
    isOutputSafe,
  );
  const locus: LocusMetadata = {
    name,
    kind,
    uses: [...build.uses],
    packages: [...new Set([...build.packages, ...(record?.needs.packages ?? [])])],
    hasPlugins,
    buildTarget: settings.names.build,
    ...(record && { record: record.state }),
    ...(suspended.length > 0 && { suspended }),
  };
  return {
    root,
    projectType: isApp ? 'application' : 'library',
    targets,
    namedInputs: {
      [BUILD_INPUT]: build.inputs,
      [PLUGINS_INPUT]: ofPlugins.inputs,
      ...(record && { [RECORD_INPUT]: record.needs.inputs }),
    },
    metadata: { locus },
  };
}

/** The files that make a project, for this entry of the plugin and for all others. */
function projectFilesOf(
  shown: readonly string[],
  files: WorkspaceFiles,
  isTaken?: (file: string) => boolean,
): string[] {
  if (!isTaken) return shown.toSorted();
  const found = findIndexed([PROJECT_FILE, ...OTHER_PROJECT_FILES], files);
  return [...new Set([...shown, ...found.filter((file) => !isLocusFile(file) || isTaken(file))])].sort();
}

async function describeProjects(
  shown: readonly string[],
  options: unknown,
  { workspaceRoot, nxJsonConfiguration }: CreateNodesContextV2,
): Promise<[string, CreateNodesResult][]> {
  const targetNames = readTargetNames(options);
  const own = new Set(shown.filter(isLocusFile));
  if (own.size === 0) return [];
  const files = new WorkspaceFiles(realPath(workspaceRoot));
  const isTaken = entryFilter(nxJsonConfiguration);
  const cache = new FileCache(
    files.root,
    isTaken ? digest(JSON.stringify([options, dirname([...own][0] ?? '')])) : 'graph',
  );
  const projectFiles = projectFilesOf(shown, files, isTaken);
  const rootOf = (file: string): string => files.absolute(posix.dirname(file));
  const projects = projectFiles.filter(isLocusFile).map((file) => {
    const root = rootOf(file);
    return {
      file,
      root,
      given: readGiven(root, cache),
      ...cache.of(`${root}/${PROJECT_FILE}`, () => peekProject(root)),
    };
  });
  const roots = new Set(projects.map(({ root }) => root));
  const otherRoots = [...new Set(projectFiles.map(rootOf))].filter((root) => !roots.has(root));
  const names = nameProjects(projects, files.root, otherRoots, cache);
  const index = new WorkspaceIndex(files.root, isTaken ? withLeftOutProjects(projects, files) : projects);
  const [sources, plugins] = [new SourceScanner(files, index, cache), new PluginScanner(files, index, cache)];

  const compiler = new Needs(files);
  compiler.addCompiler();
  const shared = await plugins.needsOf(files.root);
  for (const pattern of CONFIG_PATTERNS) shared.addOnDisk(`{workspaceRoot}/${pattern}`);
  shared.include(compiler);
  const settings = {
    names: targetNames,
    defaults: nxJsonConfiguration.targetDefaults,
    run: packageManagerAt(files.root).run,
  };

  const results: [string, CreateNodesResult][] = [];
  for (const [position, project] of projects.entries()) {
    if (!own.has(project.file)) continue;
    const { root, ...described } = await describeProject(project, {
      files,
      sources,
      plugins,
      cache,
      compiler,
      shared,
      settings,
    });
    results.push([project.file, { projects: { [root]: { name: names[position], ...described } } }]);
  }
  cache.save();
  return results;
}

/**
 * The pattern must not match sources: Nx takes the deletion of a matching file to affect every project. It has the files
 * of other projects for the sake of their names.
 */
export const createNodes: CreateNodesV2 = [`**/{${[PROJECT_FILE, ...OTHER_PROJECT_FILES].join()}}`, describeProjects];
