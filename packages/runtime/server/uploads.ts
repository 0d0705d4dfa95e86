import { randomUUID } from 'node:crypto';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileTypeFromFile } from 'file-type';
import { extension } from 'mime-types';
import { invalid, refusal } from '../errors.ts';
import type { UploadDefinition } from './definitions.ts';
import { byMethod, type Exchange } from './exchange.ts';
import { accepts, receiveFiles, wrongType, type Received } from './multipart.ts';

/** Only such names are served, because the folder may hold other things too. */
export const STORED_NAME = /^([\da-f]{64}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})\.[\w-]+$/;
/** Many formats start like one of these, or go by several names, so they prove nothing. */
const INCONCLUSIVE = /^(application\/(xml|zip|x-cfb)|text\/.*|audio\/.*|video\/.*|image\/apng)$/;

/** The type that a client declares is only the file's extension, so the content must not say otherwise. */
async function checkContent({ field, mime, temporary }: Received): Promise<void> {
  const found = await fileTypeFromFile(temporary).catch(() => undefined);
  if (!found || INCONCLUSIVE.test(found.mime) || extension(mime) === found.ext) return;
  if (!accepts(field, found.mime)) throw wrongType(field);
}

async function store({ request, response }: Exchange, upload: UploadDefinition, folder: string): Promise<void> {
  if (request.get('sec-fetch-site') === 'cross-site') throw refusal(403, 'A form on another site cannot upload here');
  await mkdir(folder, { recursive: true });
  const incoming = await mkdtemp(join(folder, '.incoming-'));
  const stored = [];
  try {
    const files = await receiveFiles(request, upload, incoming);
    const absent = upload.fields.find((field) => field.required && !files.some((file) => file.field === field));
    if (absent) throw invalid(absent.name, 'Required', 'file_required_missing');
    for (const file of files) await checkContent(file);
    for (const { field, name, mime, size, hash, temporary } of files) {
      const file = `${upload.store.naming === 'hash' ? hash : randomUUID()}.${extension(mime) || 'bin'}`;
      await rename(temporary, join(folder, file));
      stored.push({ field: field.name, name, mime, size, hash, url: encodeURI(`/api/uploads/${upload.name}/${file}`) });
    }
  } finally {
    await rm(incoming, { recursive: true, force: true });
  }
  response.status(201).json({ files: stored });
}

function send({ response }: Exchange, folder: string, file: string): Promise<void> {
  const absent = refusal(404, 'There is no such file');
  if (!STORED_NAME.test(file)) throw absent;
  // An uploaded page or SVG must not run as a part of the app.
  const headers = { 'Content-Security-Policy': 'sandbox', 'Cache-Control': 'private, max-age=31536000, immutable' };
  return new Promise((resolve, reject) =>
    response.sendFile(file, { root: folder, headers }, (error) => (error ? reject(absent) : resolve())),
  );
}

export function answerUpload(exchange: Exchange, upload: UploadDefinition, home: string, file?: string): Promise<void> {
  const folder = join(home, upload.store.path);
  return byMethod(
    exchange,
    file === undefined ? { POST: () => store(exchange, upload, folder) } : { GET: () => send(exchange, folder, file) },
  );
}
