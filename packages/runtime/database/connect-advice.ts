import { codeOf, messageOf } from '../errors.ts';

/** By a pattern for the error's code and message, with a space between them. */
const ADVICE: [cause: RegExp, fix: string][] = [
  [
    /^(\w*SELF_SIGNED_CERT\w*|UNABLE_TO_VERIFY_LEAF_SIGNATURE|UNABLE_TO_GET_ISSUER_CERT\w*) /,
    "Its certificate is from an authority that Node does not know. Get that authority's certificate from the database's provider, and add sslmode=verify-full&sslrootcert=PATH to the query of DATABASE_URL. To encrypt without checking who answers, use sslmode=no-verify.",
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID /,
    'Its certificate is for another host. Use that name in DATABASE_URL, or check only the authority with uselibpqcompat=true&sslmode=verify-ca&sslrootcert=PATH.',
  ],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID) /, "Renew the database's certificate, or correct this machine's clock."],
  [/does not support SSL/, 'Switch TLS on in the database, or set sslmode=disable in DATABASE_URL.'],
  [
    /^28000 .*(no encryption|SSL off|insecure|SSL.* required)/i,
    'If it takes only TLS, add sslmode=verify-full to the query of DATABASE_URL.',
  ],
  [/^28000 .*client certificate/, 'Add sslcert=PATH&sslkey=PATH to the query of DATABASE_URL.'],
  [
    /^(ENOENT|EACCES|EISDIR) \w+: .*, (open|read)\b/,
    'Correct sslrootcert, sslcert or sslkey in DATABASE_URL. A relative path starts at the current folder.',
  ],
];

/** What to do about a failure to connect to PostgreSQL. */
export function connectAdvice(error: unknown): string {
  const described = `${codeOf(error)} ${messageOf(error)}`;
  return ADVICE.find(([cause]) => cause.test(described))?.[1] ?? 'Check DATABASE_URL.';
}
