import express, { type Request, type RequestHandler, type Response } from 'express';
import { RequestError, invalid, refusal } from '../errors.ts';
import { MAX_BODY_BYTES, parseJson } from './json.ts';

const readRaw = express.raw({ type: () => true, limit: MAX_BODY_BYTES });
const readForm = express.urlencoded({ limit: MAX_BODY_BYTES });

function run(parser: RequestHandler, request: Request, response: Response): Promise<void> {
  return new Promise((resolve, reject) => {
    void parser(request, response, (error: unknown) => {
      if (!error) resolve();
      else if (Reflect.get(error, 'status') === 413)
        reject(refusal(413, `A body can have at most ${MAX_BODY_BYTES} bytes`));
      else reject(invalid('', 'The body cannot be read', 'invalid_body'));
    });
  });
}

export async function readBytes(request: Request, response: Response): Promise<Buffer> {
  await run(readRaw, request, response);
  return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
}

export function decodeJson(bytes: Buffer): unknown {
  let text: string;
  try {
    text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw invalid('', 'Expected JSON in UTF-8', 'invalid_json');
  }
  return parseJson(text, '');
}

/**
 * Sets `request.body` from JSON or a form, so that an adapter can sign someone in. What is wrong with it is given
 * back, not thrown: a caller without a session has to hear that first.
 */
export async function readBody(request: Request, response: Response): Promise<RequestError | undefined> {
  try {
    if (request.is(['json', '+json'])) {
      const bytes = await readBytes(request, response);
      request.body = bytes.length > 0 ? decodeJson(bytes) : undefined;
    } else if (request.is('urlencoded')) await run(readForm, request, response);
    return undefined;
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    request.body = undefined;
    return error;
  }
}

/** A form on another site cannot send this content type, which is what keeps it from writing here. */
export function jsonBody(request: Request): unknown {
  if (!request.is(['json', '+json']))
    throw invalid('', 'Expected a body with Content-Type: application/json', 'invalid_content_type');
  return request.body;
}
