/** Undefined for a value that is not text or bytes in some form. */
export async function toContent(data: unknown): Promise<string | Uint8Array | undefined> {
  if (typeof data === 'string' || data instanceof Uint8Array) return data;
  if (data instanceof Blob) return new Uint8Array(await data.arrayBuffer());
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return data instanceof ArrayBuffer ? new Uint8Array(data) : undefined;
}

export function toFile(content: string | Uint8Array | Blob, path: string): File {
  // A fixed time, because a build may not depend on one.
  return new File([content as BlobPart], path.replace(/.*[/\\]/, ''), { lastModified: 0 });
}
