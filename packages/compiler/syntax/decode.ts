import { isUtf8 } from 'node:buffer';
import { closeSync, constants, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { LineIndex, attempt, statOf } from '../base/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { sizeLimitOf } from './limits.ts';

interface Decoded {
  text: string;
  problem?: { offset: number; cause: string };
}

const LONE_SURROGATE = /\p{Surrogate}/u;

function decodeUtf16(bytes: Buffer, bigEndian: boolean): Decoded {
  const whole = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const text = (bigEndian ? whole.swap16() : whole).toString('utf16le');
  if (bytes.length % 2)
    return { text, problem: { offset: text.length, cause: 'it is marked as UTF-16, but ends in half a character' } };
  const offset = text.search(LONE_SURROGATE);
  return offset < 0
    ? { text }
    : { text, problem: { offset, cause: 'it is marked as UTF-16, but holds half of a surrogate pair' } };
}

function decodeUtf8(bytes: Buffer): Decoded {
  const text = bytes.toString('utf8');
  if (text.includes('\0') || isUtf8(bytes)) return { text };
  // Decoding replaced the bad byte, so encoding again differs first at that byte's character.
  const again = Buffer.from(text);
  let at = bytes.findIndex((byte, index) => byte !== again[index]);
  if (at < 0) at = bytes.length;
  while (((again[at] ?? 0) & 0xc0) === 0x80) at--;
  const cause = `byte 0x${(bytes[at] ?? 0).toString(16).toUpperCase()} is not valid UTF-8, so it may be in an older encoding such as Windows-1252`;
  return { text, problem: { offset: bytes.toString('utf8', 0, at).length, cause } };
}

function decodeMarked(bytes: Buffer): Decoded {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') return { text: '', problem: { offset: 0, cause: 'it is in UTF-32' } };
  if (mark.startsWith('fffe') || mark.startsWith('feff')) return decodeUtf16(bytes.subarray(2), mark.startsWith('fe'));
  return decodeUtf8(mark.startsWith('efbbbf') ? bytes.subarray(3) : bytes);
}

export function withLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

/**
 * The one place where bytes become text. The result has no byte-order mark and only `\n` line ends,
 * so no later stage can depend on how a file was saved.
 */
export function decodeText(
  bytes: Buffer,
  file: string,
  reporter: Reporter,
  rule: 'invalid-encoding' | 'invalid-config',
): string | undefined {
  const { text, problem } = decodeMarked(bytes);
  const zero = text.indexOf('\0');
  if (!problem && zero < 0) return withLineFeeds(text);
  const { offset, cause } = problem ?? {
    offset: zero,
    cause: 'it holds a zero byte, so it is binary, or UTF-16 without a byte-order mark',
  };
  const before = withLineFeeds(text.slice(0, offset));
  const loc = new LineIndex(before).loc(file, before.length, before.length + 1);
  reporter.report(rule, loc, `This file is not valid text: ${cause}. Save it as UTF-8.`);
  return undefined;
}

/** Why a file must not even be opened. A pipe or a device, which a link can lead to, may never end. */
export function obstacleTo(path: string): 'too large' | 'it is not a regular file' | undefined {
  const stats = statOf(path);
  if (!stats || stats.isDirectory()) return undefined;
  if (!stats.isFile()) return 'it is not a regular file';
  return stats.size > sizeLimitOf(path) ? 'too large' : undefined;
}

/** A regular file within its limit, read in as few calls as can be. Undefined for anything else, which needs a closer look. */
export function readPlainFile(path: string): Buffer | undefined {
  return attempt(() => {
    const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const stats = fstatSync(descriptor);
      if (!stats.isFile() || stats.size > sizeLimitOf(path)) return undefined;
      const bytes = Buffer.allocUnsafe(stats.size + 1);
      return readSync(descriptor, bytes) === stats.size ? bytes.subarray(0, stats.size) : undefined;
    } finally {
      closeSync(descriptor);
    }
  });
}

/** A file's text, for a reader that leaves it to the build to report what is wrong with the file. */
export function peekText(path: string): string | undefined {
  if (sizeLimitOf(path) < Infinity && obstacleTo(path)) return undefined;
  const decoded = attempt(() => decodeMarked(readFileSync(path)));
  return !decoded || decoded.problem || decoded.text.includes('\0') ? undefined : withLineFeeds(decoded.text);
}
