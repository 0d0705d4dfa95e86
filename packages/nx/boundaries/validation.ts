import { nearest, oneOf } from '../../compiler/diagnostics/index.ts';
import { ConstraintError, type Boundaries, type Constraint } from './constraints.ts';

const KEYS: (keyof Constraint)[] = [
  'sourceTag',
  'allSourceTags',
  'onlyDependOnLibsWithTags',
  'notDependOnLibsWithTags',
  'allowedExternalImports',
  'bannedExternalImports',
];

/** The executor's schema leaves this out, because a batch whose options break their schema ends without saying why. */
export function validateConstraints({ depConstraints = [] }: Boundaries): void {
  for (const [key, value] of depConstraints.flatMap((constraint) => Object.entries<unknown>({ ...constraint }))) {
    if (!KEYS.some((known) => known === key)) {
      const meant = nearest(key, KEYS);
      const fix = meant ? `Did you mean '${meant}'?` : `Use ${oneOf(KEYS)}.`;
      throw new ConstraintError(`a constraint has no setting '${key}'. ${fix}`);
    }
    const isList = key !== 'sourceTag';
    if (Array.isArray(value) !== isList || [value].flat().some((item) => typeof item !== 'string'))
      throw new ConstraintError(`'${key}' must be ${isList ? 'a list of strings' : 'a string'}.`);
  }
}
