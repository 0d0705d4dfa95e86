import { deserialize, serialize } from 'node:v8';
import { BUILD_ID } from '../cache/build-id.ts';
import type { CacheStore } from '../cache/store.ts';
import type { Finding } from '../diagnostics/reporter.ts';
import { attempt, digest } from '../files.ts';
import type { Parts } from '../generators/parts.ts';
import type { Outline } from '../project/source-reader.ts';
import type { Ties } from './names.ts';

/** What a build has found out about one source. */
export interface SourceSummary extends Ties {
  path: string;
  hash: string;
  outline: Outline;
  /** Whether the server runs an action of one of its pages or stores. */
  hasServedAction: boolean;
  /** The files of its declarations. */
  outputs: string[];
  warnings: Finding[];
}

/** A program that has compiled without an error, and without plugins. */
export interface Summary {
  /** Stands for all that went into it besides the sources. */
  settings: string;
  sources: SourceSummary[];
  parts: Parts;
  /** The files that were linked from the parts. */
  linked: string[];
}

/** Only this compiler can read it, and it describes only the outputs that have this manifest. */
function header(manifestHash: string): Buffer {
  return Buffer.from(digest(`${BUILD_ID} ${manifestHash}`));
}

function fileName(outPath: string): string {
  return `summary-${digest(outPath).slice(0, 8)}`;
}

export function readSummary(store: CacheStore, outPath: string, manifestHash: string): Summary | undefined {
  const [body, expected] = [store.read(fileName(outPath)), header(manifestHash)];
  if (!body?.subarray(0, expected.length).equals(expected)) return undefined;
  // An older Node refuses what a newer one has written.
  return attempt(() => deserialize(body.subarray(expected.length)) as Summary);
}

/** Apart from saving it, so that it can be done while another thread writes the outputs. */
export function packSummary(summary: Summary): Buffer {
  return serialize(summary);
}

export function saveSummary(store: CacheStore, outPath: string, manifestHash: string, packed: Buffer): void {
  store.write(fileName(outPath), [header(manifestHash), packed]);
}
