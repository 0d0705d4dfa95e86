import { hash } from 'node:crypto';

/** Stands for a value: two values with one fingerprint are equal. */
export type Fingerprint = string & { readonly brand: 'fingerprint' };

/** 132 bits of SHA-256, in few characters, because the stored graph holds thousands. */
export function fingerprintOfText(text: string): Fingerprint {
  return hash('sha256', text, 'base64url').slice(0, 22) as Fingerprint;
}

/** Of data that JSON can hold. */
export function fingerprintOf(value: unknown): Fingerprint {
  return fingerprintOfText(JSON.stringify(value) ?? '');
}
