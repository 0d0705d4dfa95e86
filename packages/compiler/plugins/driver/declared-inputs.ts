import type { Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { oneOf, type Reporter } from '../../diagnostics/index.ts';
import type { LoadedPlugin } from './plugins.ts';

/** The `inputs` of a configuration or of a plugin. */
export interface DeclaredInputs {
  files: string[];
  env: string[];
  passThroughEnv: string[];
}

const KEYS = ['files', 'env', 'passThroughEnv'];

/** `complain` gets the key that is wrong. If it returns, that key counts as empty. */
export function readDeclaredInputs(
  given: unknown,
  complain: (key: string, problem: string) => void,
  placeOf: (key: string) => Loc,
  reporter: Reporter,
  introduction = '',
): DeclaredInputs {
  const inputs = isRecord(given) ? given : {};
  if (given !== undefined && given !== null && given !== inputs)
    complain('inputs', "'inputs' must look like { files: ['data/*.csv'], env: ['API_URL'] }.");
  for (const name of Object.keys(inputs).filter((key) => !KEYS.includes(key) && key !== '$schema')) {
    const problem = `${introduction}'inputs' has no key '${name}'.`;
    const fix = `Use ${oneOf(KEYS)}.`;
    reporter.misspelt('unknown-config-key', { name, loc: placeOf(name), problem, candidates: KEYS, fix });
  }
  const strings = (key: string): string[] => {
    const list = inputs[key] ?? [];
    if (Array.isArray(list) && list.every((item) => typeof item === 'string' && item !== '')) return list.map(String);
    complain(key, `'inputs.${key}' must be a list of strings.`);
    return [];
  };
  return { files: strings('files'), env: strings('env'), passThroughEnv: strings('passThroughEnv') };
}

/** A plugin may have a member of this name for a use of its own, so a wrong one is only a warning. */
export function inputsOfPlugin({ object, subject, origin }: LoadedPlugin, reporter: Reporter): DeclaredInputs {
  const introduction = `${subject} has inputs that are ignored: `;
  const warn = (_: string, problem: string): void =>
    reporter.report('unknown-config-key', origin.loc, introduction + problem);
  const given = typeof object['inputs'] === 'function' ? undefined : object['inputs'];
  return readDeclaredInputs(given, warn, () => origin.loc, reporter, introduction);
}
