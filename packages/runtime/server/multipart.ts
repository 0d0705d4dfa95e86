import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import type { Request } from 'express';
import { RequestError, invalid } from '../errors.ts';
import type { UploadDefinition } from './definitions.ts';

type Field = UploadDefinition['fields'][number];

export interface Received {
  field: Field;
  name: string;
  mime: string;
  size: number;
  hash: string;
  temporary: string;
}

const MAX_TEXT_FIELDS = 100;

export function accepts({ mime: allowed }: Field, mime: string): boolean {
  return allowed.some((pattern) => [mime, mime.replace(/\/.*/, '/*'), '*/*'].includes(pattern.toLowerCase()));
}

export function wrongType({ name, mime }: Field): RequestError {
  return invalid(name, `Expected a file of type ${mime.join(', ')}`, 'file_mime_invalid');
}

function malformed(): RequestError {
  return invalid('', 'Expected a whole multipart/form-data body', 'invalid_content_type');
}

async function save(stream: Readable, file: Received): Promise<void> {
  const { name, maxSizeBytes } = file.field;
  const hash = createHash('sha256');
  async function* measured(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      file.size += chunk.length;
      if (file.size > maxSizeBytes)
        throw new RequestError(413, [
          { path: name, message: `A file can have at most ${maxSizeBytes} bytes`, code: 'file_too_large' },
        ]);
      hash.update(chunk);
      yield chunk;
    }
  }
  await pipeline(stream, measured, createWriteStream(file.temporary, { flags: 'wx' }));
  file.hash = hash.digest('hex');
}

function openParser({ headers }: Request): busboy.Busboy {
  try {
    return busboy({ headers, defParamCharset: 'utf8', limits: { fields: MAX_TEXT_FIELDS, fieldSize: 1024 } });
  } catch {
    throw malformed();
  }
}

/** Streams each file into the folder, and stops at the first one that breaks the policy. Text fields are ignored. */
export async function receiveFiles(
  request: Request,
  { fields }: UploadDefinition,
  folder: string,
): Promise<Received[]> {
  if (!request.is('multipart/form-data')) throw malformed();
  const parser = openParser(request);
  const files: Received[] = [];
  const saves: Promise<void>[] = [];
  const admit = (name: string, { filename = '', mimeType }: busboy.FileInfo): Received | RequestError => {
    const field = fields.find((candidate) => candidate.name === name);
    if (!field)
      return invalid(
        name,
        `Expected files in ${fields.map((known) => known.name).join(', ')}`,
        'unexpected_file_field',
      );
    if (files.filter((file) => file.field === field).length >= field.maxCount)
      return invalid(name, `Expected at most ${field.maxCount}`, 'file_count_exceeded');
    if (!accepts(field, mimeType)) return wrongType(field);
    return { field, name: filename, mime: mimeType, size: 0, hash: '', temporary: join(folder, randomUUID()) };
  };
  try {
    await new Promise<void>((resolve, reject) => {
      parser.on('file', (name, stream, info) => {
        stream.on('error', () => undefined);
        // A browser sends a part without a name for a file input that was left empty.
        const file = info.filename ? admit(name, info) : undefined;
        if (file instanceof RequestError) return reject(file);
        if (!file) return void stream.resume();
        files.push(file);
        saves.push(save(stream, file));
        saves.at(-1)?.catch(reject);
      });
      parser.on('error', () => reject(malformed())).on('close', resolve);
      request.on('error', () => reject(malformed())).pipe(parser);
    });
    await Promise.all(saves);
    return files;
  } catch (error) {
    // The rest is read and dropped, because many clients listen only once they have sent it all.
    request.unpipe(parser).resume();
    parser.destroy();
    await Promise.allSettled(saves);
    throw error;
  }
}
