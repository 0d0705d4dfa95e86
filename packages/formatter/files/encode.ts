/** The most frequent one, so that a stray line end does not convert a whole file. */
function lineEndOf(text: string): string {
  const counts = new Map([['\n', 0]]);
  for (const [end] of text.matchAll(/\r\n?|\n/g)) counts.set(end, (counts.get(end) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

/** The bytes of `text`, with the encoding, byte-order mark and line ends of the file that it was decoded from. */
export function encodeLike(original: Buffer, text: string): Buffer {
  const mark = original.toString('hex', 0, 3);
  const [isLittleEndian, isBigEndian] = [mark.startsWith('fffe'), mark.startsWith('feff')];
  const encoding = isLittleEndian || isBigEndian ? 'utf16le' : 'utf8';
  const inOrder = (bytes: Buffer): Buffer => (isBigEndian ? Buffer.from(bytes).swap16() : bytes);
  const lineEnd = lineEndOf(inOrder(original).toString(encoding));
  const prefix = encoding === 'utf16le' || mark === 'efbbbf' ? '\ufeff' : '';
  return inOrder(Buffer.from(prefix + text.replaceAll('\n', lineEnd), encoding));
}
