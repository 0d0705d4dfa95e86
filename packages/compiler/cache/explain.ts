import { join } from 'node:path';
import { isIntact } from '../output/index.ts';
import { inputKey, type Input, type Inputs } from './inputs.ts';
import type { LastBuild } from './last-build.ts';

export function describeInput(input: Input): string {
  switch (input.kind) {
    case 'compiler':
      return 'the compiler';
    case 'workspace':
      return "the workspace's root";
    case 'cwd':
      return 'the working directory';
    case 'mode':
      return 'the mode';
    case 'assets':
      return `the set of files in ${input.path}`;
    case 'environment':
      return 'the set of environment variables';
    case 'env':
      return `the environment variable ${input.name}`;
    case 'file':
    case 'entry':
      return input.path;
    case 'glob':
      return `what ${input.path} matches`;
    case 'listing':
    case 'tree':
      return `the listing of ${input.path || '.'}`;
    case 'sources':
      return `the set of sources in ${input.path || 'the project'}`;
    case 'config':
      return `the plugin configuration of ${input.path || 'the project'}`;
    case 'library':
      return `the place of the library '${input.name}'`;
    default:
      return `the package '${input.name}'`;
  }
}

/** What differs from the last build. Call it before writing. */
export function explainRebuild(last: LastBuild | undefined, inputs: Inputs, outDir: string): string[] {
  if (!last) return ['there is no record of an earlier build'];
  if (last.uncacheable !== undefined) return [`${last.uncacheable.replace(/^Plugin/, 'the plugin')} is not cacheable`];
  const before = new Set(last.inputs.map(inputKey));
  const changed = last.inputs.flatMap((recordedInput) => {
    const now = inputs.probe(recordedInput);
    if (now === recordedInput.seen) return [];
    return `${describeInput(recordedInput)} ${now === 'absent' ? 'was removed' : recordedInput.seen === 'absent' ? 'was added' : 'changed'}`;
  });
  const added = inputs.all.filter(
    (recordedInput) =>
      recordedInput.kind === 'file' && recordedInput.seen !== 'absent' && !before.has(inputKey(recordedInput)),
  );
  const damaged = last.outputs.filter((output) => !isIntact(join(outDir, output[0]), output));
  return [
    ...new Set([
      ...changed,
      ...added.map((input) => `${describeInput(input)} was added`),
      ...damaged.map(([path]) => `the output ${path} was changed or removed`),
    ]),
  ];
}
