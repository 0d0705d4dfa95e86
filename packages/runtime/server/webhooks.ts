import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Request, Response } from 'express';
import { refusal } from '../errors.ts';
import type { WorkflowDefinition } from '../workflows/definition.ts';
import { inputFrom } from '../workflows/inputs.ts';
import { decodeJson, readBytes } from './body.ts';
import { byMethod } from './exchange.ts';

export type StartRun = (workflow: WorkflowDefinition, input: Record<string, unknown>) => Promise<string>;

export function secretVariableOf({ triggers }: WorkflowDefinition): string | undefined {
  return triggers.find((trigger) => trigger.kind === 'webhook')?.secret;
}

function isSigned(body: Buffer, signature: string | undefined, secret: string | undefined): boolean {
  const [, hex] = /^sha256=([\da-f]{64})$/i.exec(signature ?? '') ?? [];
  if (!secret || hex === undefined) return false;
  return timingSafeEqual(Buffer.from(hex, 'hex'), createHmac('sha256', secret).update(body).digest());
}

/** Tools such as curl call JSON a form unless they are told otherwise, so the content counts too. */
function payloadOf(request: Request, body: Buffer): unknown {
  const text = body.toString();
  if (text === '') return null;
  if (request.is(['json', '+json']) || /^\s*[[{]/.test(text)) return decodeJson(body);
  return request.is('urlencoded') ? Object.fromEntries(new URLSearchParams(text)) : text;
}

/** The signature stands in for a session. 202 is sent only once the run is stored. */
export function answerWebhook(
  request: Request,
  response: Response,
  workflow: WorkflowDefinition,
  start: StartRun,
): Promise<void> {
  const accept = async (): Promise<void> => {
    const body = await readBytes(request, response);
    if (!isSigned(body, request.get('x-locus-signature'), process.env[secretVariableOf(workflow) ?? '']))
      throw refusal(401, 'X-Locus-Signature must be sha256= and the HMAC of the body in hex');
    response.status(202).json({ id: await start(workflow, inputFrom(workflow, 'payload', payloadOf(request, body))) });
  };
  return byMethod({ request, response }, { POST: accept });
}
