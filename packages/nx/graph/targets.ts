import { posix } from 'node:path';
import type { TargetConfiguration } from '@nx/devkit';
import { DEFAULT_DIST, DEFAULT_OUTPUT, INPUTS_FILE, OWN_PACKAGE } from '../../compiler/base/index.ts';
import { boundariesTarget } from '../boundaries/target.ts';
import { escapeGlob, hasGlobSyntax } from '../inputs/globs.ts';
import { givenSetting, type Given } from './given.ts';
import type { NxInput } from './needs.ts';
import type { TargetKind, TargetNames } from './options.ts';

export interface TargetPlan {
  /** From the workspace's root. */
  root: string;
  isApp: boolean;
  given: Given;
  inputs: Record<'build' | 'bundle' | 'format', NxInput[]>;
  /** What a plugin or a configuration says, and what the record does. */
  cacheable: Record<'byPlugins' | 'byRecord', boolean>;
  canHaveRecord: boolean;
}

interface Targets {
  targets: Record<string, TargetConfiguration>;
  suspended: string[];
}

/** The same for all projects of one entry in nx.json. */
export interface TargetSettings {
  names: TargetNames;
  /** The workspace's `targetDefaults`. */
  defaults: unknown;
  /** How the package manager runs an installed command. */
  run: string;
}

/** The command of `locus` that does the same, and an example of the target's settings. */
const HELP: Record<TargetKind, [command: string, example: object]> = {
  build: ['build', { options: { outputPath: 'dist/app', explain: true } }],
  check: ['check', { options: { errors: 'json' } }],
  serve: ['dev', { options: { port: 4200 } }],
  bundle: ['bundle', { options: { outputPath: 'dist/app' } }],
  format: ['format', { options: { src: 'apps/app' } }],
  boundaries: ['explain', { options: { depConstraints: [] } }],
  inputs: ['inputs', { args: ['--check'] }],
};

/** Nx reads an output as a pattern. */
function writing(outputPath: string): Pick<TargetConfiguration, 'options' | 'outputs'> {
  const isSpelledOut = hasGlobSyntax(outputPath) && !/[{}]/.test(outputPath);
  return {
    options: { outputPath },
    outputs: [isSpelledOut ? `{workspaceRoot}/${escapeGlob(outputPath)}` : '{options.outputPath}'],
  };
}

/** Undefined where only Nx can fill in the placeholders, so that the task has to check its folder. */
function givenOutput(option: string, root: string): string | undefined {
  const filled = option.replace('{projectRoot}', () => root).replace('{workspaceRoot}/', '');
  return filled.includes('{') ? undefined : filled;
}

export function targetsOf(
  plan: TargetPlan,
  { names, defaults, run }: TargetSettings,
  isOutputSafe: (path: string) => boolean,
): Targets {
  const { root, isApp, given, inputs, cacheable } = plan;
  const { targets, suspended }: Targets = { targets: {}, suspended: [] };

  function add(kind: TargetKind, description: string, target: TargetConfiguration): void {
    const [command, example] = HELP[kind];
    const help = { command: `${run} locus ${command} --help`, example };
    const executor = target.command === undefined && { executor: `${OWN_PACKAGE}:${kind}` };
    targets[names[kind]] = { ...executor, ...target, metadata: { technologies: ['locus'], description, help } };
  }

  function cached(kind: 'build' | 'check' | 'bundle', folder?: string): TargetConfiguration {
    const setting = (...keys: string[]): unknown => givenSetting([...given.targets, defaults], names[kind], ...keys);
    const outputPath = folder && posix.join(root, folder);
    const isWanted = cacheable.byPlugins && setting('cache') !== false;
    const option = setting('options', 'outputPath');
    const folderInUse = outputPath && (typeof option === 'string' ? givenOutput(option, root) : outputPath);
    const cache = isWanted && cacheable.byRecord && (!folderInUse || isOutputSafe(folderInUse));
    if (isWanted && !cache) suspended.push(names[kind]);
    return {
      cache,
      inputs: inputs[kind === 'bundle' ? kind : 'build'],
      ...(outputPath ? writing(outputPath) : { outputs: [] }),
    };
  }

  if (isApp) add('build', 'Compile the app.', cached('build', DEFAULT_OUTPUT));
  else add('build', 'Check the library. It generates nothing.', cached('build'));
  add('check', 'Report errors, and write nothing.', cached('check'));
  if (isApp) {
    // Nx sends the signal when the executor gives its address, and hands that on to the tasks that wait.
    add('serve', 'Serve the app, and follow its sources.', { continuous: true, readyWhen: { signal: true } });
    add('bundle', 'Bundle the app for production.', { ...cached('bundle', DEFAULT_DIST), dependsOn: [names.build] });
  }
  add('format', 'Check that the sources are formatted.', { cache: true, inputs: inputs.format, outputs: [] });
  add('boundaries', 'Check the imports against tag constraints.', boundariesTarget());
  // `nx sync` runs the generators of all targets. On the build, this one would run before each build as well.
  if (plan.canHaveRecord)
    add('inputs', `Check that ${INPUTS_FILE} has just what the plugins read.`, {
      command: 'locus inputs --check --src .',
      options: { cwd: root },
      syncGenerators: [`${OWN_PACKAGE}:sync-inputs`],
    });
  return { targets, suspended };
}
