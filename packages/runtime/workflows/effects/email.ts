import { mkdir, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import Mustache from 'mustache';
import { createTransport, type SendMailOptions } from 'nodemailer';
import { SCALARS } from '../../database/scalars.ts';
import { isPlainObject, type Row } from '../../language/records.ts';
import type { Handover } from '../journal.ts';
import { FALLBACK_SENDER } from './mail-settings.ts';
import { sendOverSmtp } from './smtp.ts';

export interface Postage {
  /** By their path in the project. */
  templates: ReadonlyMap<string, string>;
  /** Where mail goes without `SMTP_URL`. Undefined in production, where it must not vanish into a folder. */
  outbox: string | undefined;
}

/** Each item is one plain address, so text from a user cannot add recipients or headers. */
function recipientsOf(to: unknown): { name: string; address: string }[] {
  const list = [to].flat();
  const wrong = list.findIndex(
    (item) => typeof item !== 'string' || /[\s,;<>()"]/.test(item) || !SCALARS.Email.safeParse(item).success,
  );
  if (list.length === 0 || wrong >= 0)
    throw new TypeError(
      `'to' must be an email address or a list of them, and has ${JSON.stringify(list[wrong] ?? to ?? null)}.`,
    );
  return list.map((address) => ({ name: '', address: String(address) }));
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : JSON.stringify(value ?? undefined);
}

function contentOf(
  fields: Row,
  bindings: Row,
  { templates }: Postage,
): Pick<SendMailOptions, 'subject' | 'text' | 'html'> {
  const { template: written, body } = fields;
  const subject = textOf(fields['subject']);
  if (written === undefined) return { subject, text: textOf(body) ?? '' };
  const path = posix.normalize(String(textOf(written)).replaceAll('\\', '/'));
  const template = templates.get(path);
  if (template === undefined) throw new Error(`The template '${path}' is not in the project.`);
  const view = { ...bindings, body, ...(isPlainObject(body) && body) };
  const asText = (text: string): string => Mustache.render(text, view, {}, { escape: String });
  const title = /<title>(.*?)<\/title>/is.exec(template)?.[1];
  return {
    subject: subject ?? (title === undefined ? posix.parse(path).name : asText(title.trim())),
    ...(/\.html?$/i.test(path) ? { html: Mustache.render(template, view) } : { text: asText(template) }),
  };
}

/** `key` is the same for each attempt at a step, and becomes the Message-ID, by which a mailbox can drop a repeat. */
export async function sendEmail(
  fields: Row,
  bindings: Row,
  key: string,
  postage: Postage,
  handover: Handover,
): Promise<Row> {
  const to = recipientsOf(fields['to']);
  const content = contentOf(fields, bindings, postage);
  if (/[\r\n]/.test(content.subject ?? '')) throw new TypeError('A subject cannot have a line break.');
  const url = process.env['SMTP_URL'];
  const from = process.env['MAIL_FROM']?.trim() || FALLBACK_SENDER;
  const name = key.replace(/[^\w.-]/g, '-');
  const message = {
    ...content,
    to,
    from,
    messageId: `<${name}@locus>`,
    disableFileAccess: true,
    disableUrlAccess: true,
  };
  if (url) return { messageId: message.messageId, ...(await sendOverSmtp(url, message, key, handover)) };
  if (postage.outbox === undefined) throw new Error('Mail cannot be sent, because SMTP_URL is not set.');
  const sent = await createTransport({ streamTransport: true, buffer: true }).sendMail(message);
  const file = join(postage.outbox, `${name}.eml`);
  await mkdir(postage.outbox, { recursive: true });
  await writeFile(join(postage.outbox, '.gitignore'), '*\n');
  await writeFile(file, sent.message);
  console.log(`Mail to ${to.map(({ address }) => address).join(', ')} was written to ${file}.`);
  return { messageId: message.messageId, file };
}
