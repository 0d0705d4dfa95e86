import type { Upload, UploadField, UploadStore } from '../ast/index.ts';
import { indexByName, type Reporter } from '../diagnostics/index.ts';
import { SettingChecks, checkProjectPath } from './settings.ts';

const MIME_TYPE = /^(\*\/\*|[a-z\d][\w.+-]*\/(\*|[a-z\d][\w.+-]*))$/i;
const MAX_FILES = 1000;

function checkField(field: UploadField, reporter: Reporter): void {
  const settings = new SettingChecks(field, reporter);
  if (field.mime.length === 0)
    reporter.report(
      'missing-setting',
      settings.loc('mime'),
      `'${field.name}' needs the types that it accepts, as in mime: [image/png].`,
    );
  for (const type of field.mime.filter((candidate) => !MIME_TYPE.test(candidate))) {
    reporter.report(
      'invalid-setting',
      settings.loc('mime'),
      `'${type}' is not a media type. Write one like image/png or image/*.`,
    );
  }
  settings.wholeNumber('maxCount', field.maxCount, 1, MAX_FILES);
  if (field.maxSizeBytes === 0)
    reporter.report('invalid-setting', settings.loc('maxSize'), "'maxSize' must be above zero.");
}

function checkStore(store: UploadStore, reporter: Reporter): void {
  const settings = new SettingChecks(store, reporter);
  settings.choice('strategy', store.strategy, ['local']);
  settings.choice('naming', store.naming, ['uuid', 'hash']);
  settings.require('path', store.path, `'store' needs a folder, as in path: "uploads".`);
  settings.require('naming', store.naming, "'store' needs 'naming: uuid' or 'naming: hash'.");
  if (store.path !== undefined) checkProjectPath(store.path, settings.loc('path'), reporter);
}

export function checkUpload({ name, fields, store, loc }: Upload, reporter: Reporter): void {
  if (fields.length === 0)
    reporter.report(
      'missing-setting',
      loc,
      `Upload '${name}' has no field. Add one, as in 'field file mime: [image/*]'.`,
    );
  indexByName(fields, 'field', reporter);
  for (const field of fields) checkField(field, reporter);
  if (store) checkStore(store, reporter);
}
