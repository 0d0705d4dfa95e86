import { randomUUID } from 'node:crypto';

declare const LOCUS_BUILD_ID: string | undefined;

/** A hash of the compiler's sources, set when it is bundled. Run from source, it trusts no earlier process. */
export const BUILD_ID = typeof LOCUS_BUILD_ID === 'string' ? LOCUS_BUILD_ID : randomUUID();
