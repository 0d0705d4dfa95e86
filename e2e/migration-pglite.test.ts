import { testMigrations } from './migration-cases.ts';

testMigrations('PGlite');
