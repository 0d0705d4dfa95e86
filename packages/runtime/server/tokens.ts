import jwt from 'jsonwebtoken';
import { SetupError } from '../errors.ts';
import { isObject } from '../language/records.ts';

// They do not wait, as in the reference compiler: an adapter that forgot an `await` would take any token for valid.

const DEFAULT_LIFE_SECONDS = 3600;

function secret(): string {
  const value = process.env['LOCUS_JWT_SECRET'];
  if (value) return value;
  throw new SetupError(
    "Tokens need a secret. Set LOCUS_JWT_SECRET to a long random text; 'jwtSecret' in Locus.toml is not read.",
  );
}

let hasWarned = false;

/** At the start, since the first call may be a visitor's. Once, since `locus dev` starts each version of the app. */
export function warnWithoutSecret(): void {
  if (hasWarned || process.env['LOCUS_JWT_SECRET']) return;
  hasWarned = true;
  console.error(
    'LOCUS_JWT_SECRET is not set. If the adapter calls generateToken or verifyToken, set it to a long random text, or they will fail.',
  );
}

/** A JWT, signed with HS256. It ends after an hour, unless `expSeconds` or the payload's `exp` says otherwise. */
export function generateToken(payload: Record<string, unknown>, { expSeconds }: { expSeconds?: number } = {}): string {
  const exp = Math.floor(Date.now() / 1000) + (expSeconds ?? DEFAULT_LIFE_SECONDS);
  return jwt.sign(expSeconds === undefined ? { exp, ...payload } : { ...payload, exp }, secret(), {
    algorithm: 'HS256',
  });
}

/** The payload, or null if the token is missing, forged or too old. */
export function verifyToken(token: string | undefined): Record<string, unknown> | null {
  if (!token) return null;
  const key = secret();
  try {
    const payload = jwt.verify(token, key, { algorithms: ['HS256'] });
    return isObject(payload) ? payload : null;
  } catch {
    return null;
  }
}
