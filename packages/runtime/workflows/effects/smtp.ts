import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createTransport, type SendMailOptions } from 'nodemailer';
import { isObject } from '../../language/records.ts';
import type { Handover } from '../journal.ts';
import { warnOfMailSettings } from './mail-settings.ts';

const SMTP_TIMEOUT_MS = 60_000;

/** A mail server's answer to one recipient that it did not take. */
interface Rejection {
  recipient?: string;
  response?: string;
  responseCode?: number;
}

/** How far a mail has come. Any recipient that is in neither list has it. */
interface Delivery {
  deferred: string[];
  refused: string[];
  isAcceptedByAny: boolean;
}

const isFinal = ({ responseCode = 0 }: Rejection): boolean => responseCode >= 500;
const addressesOf = (rejections: Rejection[]): string[] => rejections.flatMap(({ recipient }) => recipient ?? []);
const describe = (rejections: Rejection[]): string =>
  rejections.map(({ recipient, response }) => `${recipient} (${response})`).join(', ');

/**
 * nodemailer writes a mail in many small packets, and splits the "\r\n.\r\n" that ends it between two. A peer that looks
 * for that mark in one read then hangs. Given a text without its last line break, nodemailer writes the mark whole.
 */
async function* inOnePiece(mail: Readable): AsyncGenerator<Buffer> {
  const bytes = await buffer(mail);
  yield bytes.subarray(-2).toString() === '\r\n' ? bytes.subarray(0, -2) : bytes;
}

/** nodemailer throws only if no recipient was taken. Otherwise it lists the others in a result that looks like success. */
async function transmit(url: string, message: SendMailOptions): Promise<{ isAccepted: boolean; others: Rejection[] }> {
  const transport = createTransport({ url, connectionTimeout: SMTP_TIMEOUT_MS, socketTimeout: SMTP_TIMEOUT_MS });
  transport.use('stream', (mail, done) => {
    mail.message.processFunc((input) => Readable.from(inOnePiece(input)));
    done();
  });
  try {
    const { rejectedErrors = [] } = await transport.sendMail(message);
    return { isAccepted: true, others: rejectedErrors };
  } catch (error) {
    const isAboutRecipients = isObject(error) && error['code'] === 'EENVELOPE';
    if (!isAboutRecipients || !Array.isArray(error['rejectedErrors'])) throw error;
    return { isAccepted: false, others: error['rejectedErrors'] as Rejection[] };
  }
}

/** Fails while a recipient is deferred, and the step's next attempt then goes to the deferred ones alone. */
export async function sendOverSmtp(
  url: string,
  message: SendMailOptions & { from: string },
  key: string,
  handover: Handover,
): Promise<{ rejected?: string[] }> {
  if (!/^smtps?:\/\//.test(url)) throw new Error('SMTP_URL must look like smtp://USER:PASSWORD@HOST:PORT.');
  warnOfMailSettings();
  const earlier = handover.get(key) as Delivery | undefined;
  const envelope = earlier && { from: message.from, to: earlier.deferred };
  const { isAccepted, others } = await transmit(url, { ...message, envelope });
  const refusals = others.filter(isFinal);
  const deferrals = others.filter((rejection) => !isFinal(rejection));
  const delivery: Delivery = {
    deferred: addressesOf(deferrals),
    refused: [...(earlier?.refused ?? []), ...addressesOf(refusals)],
    isAcceptedByAny: isAccepted || earlier?.isAcceptedByAny === true,
  };
  handover.delete(key);
  if (deferrals.length === 0 && !delivery.isAcceptedByAny)
    throw new Error(`The mail server refused ${describe(refusals)}.`);
  if (refusals.length > 0) console.error(`The mail server refused ${describe(refusals)}, for the mail ${key}.`);
  if (deferrals.length === 0) return delivery.refused.length > 0 ? { rejected: delivery.refused } : {};
  handover.set(key, delivery);
  throw new Error(`The mail server deferred ${describe(deferrals)}.`);
}
