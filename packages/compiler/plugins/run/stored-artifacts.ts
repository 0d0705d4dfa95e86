import { GeneratedText, type Artifact, type Author } from '../../output/index.ts';
import type { WrittenArtifact } from '../driver/artifacts.ts';

/** As JSON can hold it. With neither text nor bytes, the file is taken away. */
export interface StoredArtifact {
  path: string;
  text?: string;
  base64?: string;
  author?: Author;
}

/** Past this, running a plugin again is likely to be quicker than reading and writing its artifacts with the graph. */
const MAX_STORED_LENGTH = 32 * 2 ** 20;

export function fitsInGraph(artifacts: Pick<WrittenArtifact, 'content'>[]): boolean {
  return artifacts.reduce((sum, { content }) => sum + (content?.length ?? 0), 0) <= MAX_STORED_LENGTH;
}

export function toStored({ path, content, author }: WrittenArtifact): StoredArtifact {
  if (content === undefined || typeof content === 'string') return { path, text: content, author };
  return {
    path,
    base64: Buffer.from(content.buffer, content.byteOffset, content.byteLength).toString('base64'),
    author,
  };
}

export function fromStored({ path, text, base64, author }: StoredArtifact): Artifact {
  return toArtifact({ path, content: base64 === undefined ? text : Buffer.from(base64, 'base64'), author });
}

export function toArtifact({ path, content, author }: WrittenArtifact): Artifact {
  return { path, content: content === undefined ? undefined : GeneratedText.of(content), author };
}
