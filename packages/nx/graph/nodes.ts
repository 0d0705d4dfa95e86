import { dirname, join, posix } from 'node:path';
import type { CreateNodesContextV2, CreateNodesResult, CreateNodesV2, ProjectConfiguration } from '@nx/devkit';
import { PERF_BASELINE_FILE, PROJECT_FILE, realPath } from '../../compiler/base/index.ts';
import { foldersOf } from '../../compiler/output/index.ts';
import { BROWSER_FILES, DEFAULT_ROOTS } from '../../compiler/plugins/index.ts';
import { CONFIG_PATTERNS, WorkspaceIndex, peekProject, type KnownProject } from '../../compiler/project/index.ts';
import { RECORD_INPUT } from '../inputs/task-inputs.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { readGiven, type Given } from './given.ts';
import type { LocusMetadata } from './metadata.ts';
import { nameProjects } from './names.ts';
import { Needs, type NxInput } from './needs.ts';
import { PluginScanner } from './plugins.ts';
import { addPluginPatterns, needsOfRecord } from './reads.ts';
import { SourceScanner } from './sources.ts';
import { targetsOf } from './targets.ts';

interface Scanners {
  files: WorkspaceFiles;
  sources: SourceScanner;
  plugins: PluginScanner;
  /** What every project needs: the compiler, and the workspace's configuration. */
  shared: Needs;
}

/** This also makes Nx take the key only once the earlier tasks have ended, whatever they write. */
const EARLIER_OUTPUTS: NxInput = { dependentTasksOutputFiles: '**/*', transitive: true };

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
  const { files, sources } = scanners;
  const root = files.pathOf(folder) || '.';
  const isApp = kind === 'app';
  const ofPlugins = await needsOfPlugins(root, scanners);
  const record = needsOfRecord(root, files);
  // Without this, any change to the lockfile would be a miss.
  if (!ofPlugins.hasUnbuiltPlugin) ofPlugins.add({ externalDependencies: [] });
  if (record) ofPlugins.add(RECORD_INPUT);

  const build = new Needs(files);
  build.include(ofPlugins);
  if (isApp) addAssets(root, build);
  sources.addSources(folder, build, record?.needs);
  build.add(EARLIER_OUTPUTS);
  const bundle = new Needs(files);
  bundle.add(EARLIER_OUTPUTS);
  bundle.addFingerprint('bundle', root);
  bundle.include(ofPlugins);

  const { hasPlugins } = build;
  const { targets, suspended } = targetsOf(
    {
      root,
      isApp,
      given,
      inputs: { build: build.inputs, bundle: isApp ? bundle.inputs : [] },
      cacheable: { byPlugins: build.cacheable, byRecord: record?.needs.cacheable ?? true },
      canHaveRecord: hasPlugins || record !== undefined,
    },
    files,
  );
  const locus: LocusMetadata = {
    name,
    kind,
    uses: [...build.uses],
    packages: [...new Set([...build.packages, ...(record?.needs.packages ?? [])])],
    hasPlugins,
    ...(record && { record: record.state }),
    ...(suspended.length > 0 && { suspended }),
  };
  return {
    root,
    projectType: isApp ? 'application' : 'library',
    targets,
    ...(record && { namedInputs: { [RECORD_INPUT]: record.needs.inputs } }),
    metadata: { locus },
  };
}

async function describeProjects(
  projectFiles: readonly string[],
  { workspaceRoot, nxJsonConfiguration }: CreateNodesContextV2,
): Promise<[string, CreateNodesResult][]> {
  const files = new WorkspaceFiles(realPath(workspaceRoot));
  const projects = projectFiles.toSorted().map((file) => {
    const root = dirname(join(files.root, file));
    return { file, root, given: readGiven(root, nxJsonConfiguration.targetDefaults), ...peekProject(root) };
  });
  const index = new WorkspaceIndex(files.root, projects);
  const [sources, plugins] = [new SourceScanner(files, index), new PluginScanner(files, index)];
  const names = nameProjects(projects, files.root);

  const shared = await plugins.needsOf(files.root);
  for (const pattern of CONFIG_PATTERNS) shared.addOnDisk(`{workspaceRoot}/${pattern}`);
  shared.addCompiler();

  const results: [string, CreateNodesResult][] = [];
  for (const [position, project] of projects.entries()) {
    const { root, ...described } = await describeProject(project, { files, sources, plugins, shared });
    results.push([project.file, { projects: { [root]: { name: names[position], ...described } } }]);
  }
  return results;
}

/** The pattern must not match sources: Nx takes the deletion of a matching file to affect every project. */
export const createNodes: CreateNodesV2 = [
  `**/${PROJECT_FILE}`,
  (projectFiles, _options, context) => describeProjects(projectFiles, context),
];
