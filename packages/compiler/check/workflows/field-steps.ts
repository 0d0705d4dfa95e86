import { dottedPath, stringValue, type Expression, type FieldStep, type NamedValue } from '../../ast/index.ts';
import type { Reporter } from '../../diagnostics/index.ts';
import { DURATION_FORMS, allowedSettings, toMilliseconds } from '../../syntax/index.ts';
import { checkExpression } from '../code/expressions.ts';
import type { Scope } from '../code/scope.ts';
import { SettingChecks, checkProjectPath } from '../settings.ts';

const FIELDS: Record<FieldStep['kind'], string[]> = {
  delay: ['for'],
  queue_publish: ['queue', 'payload'],
  send_email: ['to', 'subject', 'template', 'body'],
  http_request: ['url', 'method', 'headers', 'body', 'timeout', 'allow_insecure'],
};

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

type Fields = ReadonlyMap<string, Expression>;

/** A bare word that is not a bound name, in a field where that is text. */
function bareText(scope: Scope, kind: FieldStep['kind'], { name, value }: NamedValue): string | undefined {
  const path = kind === 'send_email' || name === 'method' || name === 'queue' ? dottedPath(value) : undefined;
  const [first = ''] = path ?? [];
  // Only a file name has a dot, so `to: user.email` without a `user` stays an error.
  if (!path || (path.length > 1 && name !== 'template') || scope.declared(first) || scope.upcomingLoc(first))
    return undefined;
  return path.join('.');
}

export function checkFieldStep(scope: Scope, step: FieldStep): void {
  const { reporter, bareTexts, observer } = scope.checker;
  if (observer) for (const { loc } of step.fields) observer.word?.(loc, FIELDS[step.kind]);
  const fields = new Map<string, Expression>();
  for (const field of allowedSettings(step.fields, FIELDS[step.kind], `'${step.kind}'`, reporter).values()) {
    const { name, value } = field;
    const text = bareText(scope, step.kind, field);
    if (name === 'method') observer?.word?.(value.loc, METHODS);
    else if (text !== undefined && value.kind === 'identifier') observer?.name?.(value, undefined, scope);
    fields.set(name, text === undefined ? value : { kind: 'literal', value: text, loc: value.loc });
    if (text === undefined) checkExpression(scope, value);
    else bareTexts.set(field, text);
    if (name === 'to' && text !== undefined) {
      reporter.report(
        'unbound-recipient',
        value.loc,
        `'${text}' is not a bound name, so the mail goes to the text "${text}". Declare it in 'input', or write an address.`,
      );
    }
    if (
      (name === 'for' || name === 'timeout') &&
      value.kind === 'literal' &&
      toMilliseconds(value.value) === undefined
    ) {
      reporter.report('invalid-setting', value.loc, `'${name}' must be ${DURATION_FORMS}.`);
    }
  }
  const settings = new SettingChecks(step, reporter);
  if (step.kind === 'queue_publish') settings.require('queue', fields.get('queue'), "'queue_publish' needs a 'queue'.");
  if (step.kind === 'send_email') checkEmail(fields, settings, reporter);
  if (step.kind === 'http_request') checkRequest(fields, settings, reporter);
}

/** The text that an expression certainly holds: all of a string, or the fixed parts of a template. */
function fixedText(value: Expression): string | undefined {
  return value.kind === 'template' ? value.texts.join('…') : stringValue(value);
}

function checkEmail(fields: Fields, settings: SettingChecks, reporter: Reporter): void {
  const [subject, template] = [fields.get('subject'), fields.get('template')];
  settings.require('to', fields.get('to'), "'send_email' needs 'to': the address to send to.");
  settings.require('subject', subject ?? template, "'send_email' needs a 'subject' or a 'template'.");
  if (subject && /[\r\n]/.test(fixedText(subject) ?? ''))
    reporter.report('invalid-setting', subject.loc, "A subject cannot have a line break. Put the rest in 'body'.");
  const path = template && fixedText(template);
  if (template && path !== undefined) checkProjectPath(path, template.loc, reporter);
}

function checkRequest(fields: Fields, settings: SettingChecks, reporter: Reporter): void {
  const [url, method, insecure] = [fields.get('url'), fields.get('method'), fields.get('allow_insecure')];
  settings.require('url', url, "'http_request' needs a 'url'.");
  if (method) new SettingChecks(method, reporter).choice('method', stringValue(method)?.toUpperCase(), METHODS);
  const allowed = insecure?.kind === 'literal' ? insecure.value : undefined;
  if (insecure && typeof allowed !== 'boolean')
    reporter.report('invalid-setting', insecure.loc, "'allow_insecure' must be true or false.");
  if (!url) return;
  let start = url;
  while (start.kind === 'binary' && start.operator === '+') start = start.left;
  const whole = stringValue(url);
  if (/^\s*http:/i.test(fixedText(start) ?? '') && allowed !== true) {
    reporter.report('insecure-request', url.loc, "This URL is not HTTPS. Use https://, or add 'allow_insecure: true'.");
  } else if (whole !== undefined && !(/^https?:\/\//i.test(whole) && URL.canParse(whole))) {
    reporter.report('invalid-setting', url.loc, `'url' must be a whole address, such as "https://example.com/path".`);
  }
}
