import { AsyncLocalStorage } from 'node:async_hooks';
import type { Database } from '../language/records.ts';

const current = new AsyncLocalStorage<Database>();

/** Runs actions against a database, or against one transaction of it. */
export function withDatabase<Result>(database: Database, work: () => Result): Result {
  return current.run(database, work);
}

function database(): Database {
  const found = current.getStore();
  if (!found) throw new Error('An action used the database outside a running app. Call it inside withDatabase().');
  return found;
}

export const db: Database = {
  find: async (entity, query) => database().find(entity, query),
  findOne: async (entity, target) => database().findOne(entity, target),
  create: async (entity, data) => database().create(entity, data),
  update: async (entity, target, data) => database().update(entity, target, data),
  delete: async (entity, target) => database().delete(entity, target),
};
