import { posix } from 'node:path';
import type { TargetConfiguration } from '@nx/devkit';
import { DEFAULT_DIST, DEFAULT_OUTPUT, INPUTS_FILE, OWN_PACKAGE } from '../../compiler/base/index.ts';
import { escapeGlob, hasGlobSyntax } from '../inputs/globs.ts';
import { findOutputHazard } from '../inputs/output-folder.ts';
import type { WorkspaceFiles } from '../inputs/workspace-files.ts';
import { givenSetting, type Given } from './given.ts';
import type { NxInput } from './needs.ts';

export interface TargetPlan {
  /** From the workspace's root. */
  root: string;
  isApp: boolean;
  given: Given;
  inputs: Record<'build' | 'bundle', NxInput[]>;
  /** What a plugin or a configuration says, and what the record does. */
  cacheable: Record<'byPlugins' | 'byRecord', boolean>;
  canHaveRecord: boolean;
}

interface Targets {
  targets: Record<string, TargetConfiguration>;
  suspended: string[];
}

function metadata(description: string): Pick<TargetConfiguration, 'metadata'> {
  return { metadata: { technologies: ['locus'], description } };
}

/** Nx reads an output as a pattern. */
function writing(outputPath: string): Pick<TargetConfiguration, 'options' | 'outputs'> {
  const isSpelledOut = hasGlobSyntax(outputPath) && !/[{}]/.test(outputPath);
  return {
    options: { outputPath },
    outputs: [isSpelledOut ? `{workspaceRoot}/${escapeGlob(outputPath)}` : '{options.outputPath}'],
  };
}

function isOutputSafe(
  target: string,
  defaultPath: string,
  { root, given }: TargetPlan,
  files: WorkspaceFiles,
): boolean {
  const option = givenSetting(given, target, 'options', 'outputPath');
  const written =
    typeof option === 'string'
      ? option.replace('{projectRoot}', () => root).replace('{workspaceRoot}/', '')
      : defaultPath;
  // Only Nx can fill in other placeholders, so the task will check that folder.
  if (written !== defaultPath && written.includes('{')) return true;
  return !findOutputHazard(written, files.absolute(written), files.absolute(root));
}

export function targetsOf(plan: TargetPlan, files: WorkspaceFiles): Targets {
  const { root, isApp, given, inputs, cacheable } = plan;
  const { targets, suspended }: Targets = { targets: {}, suspended: [] };

  function addCached(executor: string, description: string, folder?: string): TargetConfiguration {
    const name = `locus-${executor}`;
    const outputPath = folder && posix.join(root, folder);
    const isWanted = cacheable.byPlugins && givenSetting(given, name, 'cache') !== false;
    const cache = isWanted && cacheable.byRecord && (!outputPath || isOutputSafe(name, outputPath, plan, files));
    if (isWanted && !cache) suspended.push(name);
    return (targets[name] = {
      executor: `${OWN_PACKAGE}:${executor}`,
      cache,
      inputs: inputs[executor === 'bundle' ? 'bundle' : 'build'],
      ...(outputPath ? writing(outputPath) : { outputs: [] }),
      ...metadata(description),
    });
  }

  if (isApp) addCached('build', 'Compile the app.', DEFAULT_OUTPUT);
  else addCached('build', 'Check the library. It generates nothing.');
  addCached('check', 'Report errors, and write nothing.');
  if (isApp) {
    targets['locus-serve'] = {
      executor: `${OWN_PACKAGE}:serve`,
      continuous: true,
      ...metadata('Serve the app, and follow its sources.'),
    };
    addCached('bundle', 'Bundle the app for production.', DEFAULT_DIST).dependsOn = ['locus-build'];
  }
  // `nx sync` runs the generators of all targets. On `locus-build`, this one would run before each build as well.
  if (plan.canHaveRecord)
    targets['locus-inputs'] = {
      command: 'locus inputs --check --src .',
      options: { cwd: root },
      syncGenerators: [`${OWN_PACKAGE}:sync-inputs`],
      ...metadata(`Check that ${INPUTS_FILE} has just what the plugins read.`),
    };
  return { targets, suspended };
}
