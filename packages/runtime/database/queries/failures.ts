import pg from 'pg';
import { RequestError, invalid, within } from '../../errors.ts';
import type { Entity } from '../entities.ts';
import { objectName } from '../migrations/layout.ts';

export function conflict(path: string, message: string, code: 'unique' | 'foreign_key'): RequestError {
  return new RequestError(409, [{ path, message, code }]);
}

/** Puts what the database refused in the caller's terms. Its own words hold SQL and other people's data. */
export function explainFailure(error: unknown, entity: Entity, path: string, isDelete = false): unknown {
  if (!(error instanceof pg.DatabaseError)) return error;
  const { code = '', constraint, table } = error;
  const columnOf = (kind: 'unique' | 'references'): string | undefined =>
    [...entity.columns.values()].find(({ stored }) => objectName(entity.name, stored, kind) === constraint)?.name;
  if (code === '23505') {
    const column = columnOf('unique') ?? (constraint === objectName(entity.name, 'key') ? entity.key.name : '');
    return conflict(within(path, column), `Another ${entity.name} has this value`, 'unique');
  }
  // PostgreSQL 18 gave RESTRICT a code of its own.
  if (code === '23503' || code === '23001') {
    const column = isDelete ? undefined : columnOf('references');
    return column === undefined
      ? conflict(path, `A record of ${table} still needs this ${entity.name}`, 'foreign_key')
      : conflict(
          within(path, column),
          `There is no such ${entity.columns.get(column)?.references?.table}`,
          'foreign_key',
        );
  }
  if (code === '54000') return invalid(path, 'A value is too long for a unique field', 'length');
  if (/^2[23]/.test(code)) return invalid(path, 'The database cannot store this value');
  return error;
}
