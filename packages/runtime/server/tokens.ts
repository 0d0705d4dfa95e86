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
