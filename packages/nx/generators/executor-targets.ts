// A workspace can rename each target, so a generator finds one by its executor.
import type { ProjectConfiguration } from '@nx/devkit';
import { OWN_PACKAGE } from '../../compiler/base/index.ts';

type Options = Record<string, unknown>;

/** The targets that run one of this package's executors to an end, each with the options of its default configuration. */
export function targetsRunning({ targets = {} }: ProjectConfiguration, executor: string): [string, Options][] {
  return Object.entries(targets).flatMap(([name, target]): [string, Options][] => {
    const configuration = target.configurations?.[target.defaultConfiguration ?? ''] as Options | undefined;
    const options = { ...(target.options as Options | undefined), ...configuration };
    const ends = target.continuous !== true && options['watch'] !== true;
    return target.executor === `${OWN_PACKAGE}:${executor}` && ends ? [[name, options]] : [];
  });
}

/** For a name or a path in a command that is written down. */
export function shellWord(word: string): string {
  return /^[\w@:./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
