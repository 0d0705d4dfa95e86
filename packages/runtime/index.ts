// What generated server code imports.
export { db, withDatabase } from './database/current.ts';
export { defineSchema } from './database/schema.ts';
export { asset, log } from './language/built-ins.ts';
export { asDate, asNumber, decimal, time } from './language/exact.ts';
export { inTurn, withListMethods } from './language/lists.ts';
export type { Database } from './language/records.ts';
export { defineApp, defineRoutes, defineUpload, type AppDefinition } from './server/definitions.ts';
export { generateToken, verifyToken } from './server/tokens.ts';
export { defineValidation, type Validated, type Validation, type ValidationIssue } from './server/validation.ts';
export { defineWorkflow, type Steps } from './workflows/definition.ts';
