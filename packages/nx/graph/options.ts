import { OWN_PACKAGE, isRecord } from '../../compiler/base/index.ts';
import { nearest, oneOf } from '../../compiler/diagnostics/index.ts';

const TARGET_KINDS = ['build', 'check', 'serve', 'bundle', 'format', 'boundaries', 'inputs'] as const;

export type TargetKind = (typeof TARGET_KINDS)[number];
export type TargetNames = Record<TargetKind, string>;

const OPTIONS = TARGET_KINDS.map((kind) => `${kind}TargetName`);

function refuse(problem: string): never {
  const error = new Error(`In nx.json, the entry of ${OWN_PACKAGE} ${problem}`);
  // Nx prints the stack of whatever a plugin throws.
  error.stack = error.message;
  throw error;
}

/** From the `options` of the plugin's entry in nx.json. */
export function readTargetNames(options: unknown): TargetNames {
  const given = options ?? {};
  if (!isRecord(given)) refuse('has "options" that are no object. Write them like { "buildTargetName": "build" }.');
  for (const key of Object.keys(given).filter((name) => !OPTIONS.includes(name))) {
    const meant = OPTIONS.find((name) => name.toLowerCase().startsWith(key.toLowerCase())) ?? nearest(key, OPTIONS);
    const fix = ['include', 'exclude'].includes(key) ? 'Move it out of "options", to beside "plugin".' : undefined;
    refuse(`has no option '${key}'. ${fix ?? (meant ? `Did you mean '${meant}'?` : `Use ${oneOf(OPTIONS)}.`)}`);
  }
  const kinds = new Map<string, TargetKind>();
  for (const kind of TARGET_KINDS) {
    const name = given[`${kind}TargetName`] ?? `locus-${kind}`;
    if (typeof name !== 'string' || !/^[^\s*]+$/.test(name))
      refuse(`has the ${kind}TargetName ${JSON.stringify(name)}. Give a name without spaces, such as "${kind}".`);
    const other = kinds.get(name);
    if (other)
      refuse(`has '${name}' as both ${other}TargetName and ${kind}TargetName. Give each target a name of its own.`);
    kinds.set(name, kind);
  }
  return Object.fromEntries(Array.from(kinds, ([name, kind]) => [kind, name])) as TargetNames;
}
