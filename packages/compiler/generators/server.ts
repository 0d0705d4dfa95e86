import { posix } from 'node:path';
import type { Upload } from '../ast/index.ts';
import { kebabCase, lowerCamel } from '../model/index.ts';
import type { AppSettings } from '../project/index.ts';
import { literal, quote } from './escape.ts';
import { SERVER_RUNTIME, bracketed, braces, sourceFile } from './layout.ts';
import type { PagePart } from './parts.ts';

const DEFAULT_MAX_UPLOAD_BYTES = 10 * 1024 ** 2;

/** A cache replaces the output folders whole, so nothing is stored in them. */
function storagePath({ name, store }: Upload): string {
  const path = posix.normalize(store?.path?.replaceAll('\\', '/') ?? `uploads/${kebabCase(name)}`);
  return /^(generated|dist)(\/|$)/i.test(path) ? `.locus/uploads/${path}` : path;
}

export function printUpload(upload: Upload): string {
  const { name, fields, store } = upload;
  const described = fields.map(
    ({ name: field, maxSizeBytes = DEFAULT_MAX_UPLOAD_BYTES, maxCount = 1, mime, required }) =>
      literal({ name: field, maxSizeBytes, maxCount, mime, required }),
  );
  const members = [
    `name: ${quote(name)},`,
    `fields: ${bracketed(
      '[',
      described.map((field) => `${field},`),
      ']',
    )},`,
    `store: ${literal({ path: storagePath(upload), naming: store?.naming ?? 'uuid' })},`,
  ];
  return sourceFile(
    [`import { defineUpload } from ${quote(SERVER_RUNTIME)};`],
    [`export default defineUpload(${braces(members)});`],
  );
}

/** Where the reference compiler's adapters look for them. */
export const TOKEN_HELPERS = sourceFile([`export { generateToken, verifyToken } from ${quote(SERVER_RUNTIME)};`], []);

/** The first three are the names of what the server imports. */
export function printServer(
  tables: readonly string[],
  uploads: readonly string[],
  workflows: readonly string[],
  pages: readonly PagePart[],
  app: AppSettings,
): string {
  const imports = [`import { defineApp } from ${quote(SERVER_RUNTIME)};`, 'import schema from "./database/schema.js";'];
  const importAll = (folder: string, names: readonly string[]): string => {
    for (const name of names) imports.push(`import ${name}$${folder} from ${quote(`./${folder}/${name}.js`)};`);
    return `${folder}: ${bracketed(
      '[',
      names.map((name) => `${name}$${folder},`),
      ']',
    )},`;
  };
  const routes = pages.map(({ name, route, guard }) => `${literal({ name, route, guard })},`);
  const members = [
    `name: ${quote(app.name)},`,
    ...(app.auth ? [`auth: ${literal(app.auth)},`] : []),
    ...(app.public ? ['public: true,'] : []),
    ...(app.embeddable === false ? ['embeddable: false,'] : []),
    'schema,',
    importAll('routes', tables.map(lowerCamel)),
    importAll('uploads', uploads),
    importAll('workflows', workflows),
    `pages: ${bracketed('[', routes, ']')},`,
  ];
  return sourceFile(imports, [`export default defineApp(${braces(members)});`]);
}
