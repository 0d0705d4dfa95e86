import { dirname, join, posix } from 'node:path';
import type { CreateNodesResult, CreateNodesV2, TargetConfiguration } from '@nx/devkit';
import { DEFAULT_DIST, DEFAULT_OUTPUT, OWN_PACKAGE, PROJECT_FILE, realPath } from '../../compiler/base/index.ts';
import { foldersOf } from '../../compiler/output/index.ts';
import { BROWSER_FILES, DEFAULT_ROOTS } from '../../compiler/plugins/index.ts';
import { CONFIG_PATTERNS, WorkspaceIndex, peekProject, type KnownProject } from '../../compiler/project/index.ts';
import { WorkspaceFiles } from '../inputs/workspace-files.ts';
import type { LocusMetadata } from './metadata.ts';
import { nameProjects } from './names.ts';
import { Needs } from './needs.ts';
import { PluginScanner } from './plugins.ts';
import { SourceScanner } from './sources.ts';

function targetsOf(
  { kind }: KnownProject,
  root: string,
  { cacheable, inputs }: Needs,
): Record<string, TargetConfiguration> {
  const target = (executor: string, description: string): TargetConfiguration => ({
    executor: `${OWN_PACKAGE}:${executor}`,
    cache: cacheable,
    inputs,
    outputs: [],
    metadata: { technologies: ['locus'], description },
  });
  const output = { options: { outputPath: posix.join(root, DEFAULT_OUTPUT) }, outputs: ['{options.outputPath}'] };
  return {
    'locus-build':
      kind === 'app'
        ? { ...target('build', 'Compile the app.'), ...output }
        : target('build', 'Check the library. It generates nothing.'),
    'locus-check': target('check', 'Report errors, and write nothing.'),
  };
}

function addAssets(root: string, needs: Needs): void {
  for (const folder of new Set([...DEFAULT_ROOTS, ...needs.assetRoots])) needs.addAssets(posix.join(root, folder));
  for (const file of needs.hasPipelines ? BROWSER_FILES : [])
    for (const folder of [root, ...foldersOf(root), '.']) needs.addFile(posix.join(folder, file));
}

/** A bundle holds the plugins whose steps it runs, so it has their inputs too. */
function appTargets(root: string, files: WorkspaceFiles, plugins: Needs): Record<string, TargetConfiguration> {
  const needs = new Needs(files);
  needs.add({ dependentTasksOutputFiles: '**/*' });
  needs.addFingerprint('bundle', root);
  needs.include(plugins);
  return {
    'locus-serve': {
      executor: `${OWN_PACKAGE}:serve`,
      continuous: true,
      metadata: { technologies: ['locus'], description: 'Serve the app, and follow its sources.' },
    },
    'locus-bundle': {
      executor: `${OWN_PACKAGE}:bundle`,
      dependsOn: ['locus-build'],
      cache: needs.cacheable,
      inputs: needs.inputs,
      options: { outputPath: posix.join(root, DEFAULT_DIST) },
      outputs: ['{options.outputPath}'],
      metadata: { technologies: ['locus'], description: 'Bundle the app for production.' },
    },
  };
}

async function describeProjects(
  projectFiles: readonly string[],
  workspaceRoot: string,
): Promise<[string, CreateNodesResult][]> {
  const files = new WorkspaceFiles(realPath(workspaceRoot));
  const projects = projectFiles.toSorted().map((file) => {
    const root = dirname(join(files.root, file));
    return { file, root, ...peekProject(root) };
  });
  const index = new WorkspaceIndex(files.root, projects);
  const [sources, plugins] = [new SourceScanner(files, index), new PluginScanner(files, index)];
  const names = nameProjects(projects, files.root);

  const shared = await plugins.needsOf(files.root);
  for (const pattern of CONFIG_PATTERNS) shared.addOnDisk(`{workspaceRoot}/${pattern}`);
  shared.addCompiler();

  const results: [string, CreateNodesResult][] = [];
  for (const [position, project] of projects.entries()) {
    const needs = new Needs(files);
    sources.addSources(project.root, needs);
    const ofPlugins = project.root === files.root ? new Needs(files) : await plugins.needsOf(project.root);
    for (const pattern of CONFIG_PATTERNS) ofPlugins.addOnDisk(`{projectRoot}/${pattern}`);
    ofPlugins.include(shared);
    needs.include(ofPlugins);

    const root = posix.dirname(project.file);
    if (project.kind === 'app') addAssets(root, needs);
    const { name, kind } = project;
    const locus: LocusMetadata = { name, kind, uses: [...needs.uses], packages: [...needs.packages] };
    const projectType = project.kind === 'app' ? 'application' : 'library';
    const targets = {
      ...targetsOf(project, root, needs),
      ...(project.kind === 'app' && appTargets(root, files, ofPlugins)),
    };
    results.push([
      project.file,
      {
        projects: {
          [root]: { name: names[position], projectType, targets, metadata: { locus } },
        },
      },
    ]);
  }
  return results;
}

/** The pattern must not match sources: Nx takes the deletion of a matching file to affect every project. */
export const createNodes: CreateNodesV2 = [
  `**/${PROJECT_FILE}`,
  (projectFiles, _options, { workspaceRoot }) => describeProjects(projectFiles, workspaceRoot),
];
