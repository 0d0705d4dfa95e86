// The part of a generated client that is the same for every app. It is copied into each client, with the declarations
// of this folder, so those must not refer to any other file.
import { connect, type ClientOptions, type Connection } from './connection.ts';
import { entityClient } from './entities.ts';
import { uploadClient } from './uploads.ts';

export type { CallOptions, ClientOptions } from './connection.ts';
export type { EntityClient } from './entities.ts';
export { ApiError, type ErrorCode, type Issue } from './errors.ts';
export type {
  Include,
  JsonFilter,
  ListFilter,
  OrderBy,
  Query,
  Row,
  TextFilter,
  ValueFilter,
  Where,
} from './queries.ts';
export type { Json, JsonInput } from './shapes.ts';
export type { StoredFile, UploadClient } from './uploads.ts';
export type { Create, Replace, Update } from './writes.ts';

/** Each list has the names of a client's members, with their paths. */
export type Endpoints = Record<'entities' | 'uploads', [name: string, path: string][]>;

/** All that is not an entity goes below a name with a `$`, which no entity can have. */
export function assembleClient(endpoints: Endpoints, options: ClientOptions = {}): object {
  const connection = connect(options);
  const members = (kind: keyof Endpoints, make: (connection: Connection, path: string) => unknown): object =>
    Object.fromEntries(endpoints[kind].map(([name, path]) => [name, make(connection, path)]));
  return { ...members('entities', entityClient), $uploads: members('uploads', uploadClient) };
}
