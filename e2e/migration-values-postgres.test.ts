import { testMigratedValues } from './migration-value-cases.ts';

testMigratedValues('PostgreSQL');
