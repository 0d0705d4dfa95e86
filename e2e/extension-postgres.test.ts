import { testExtensions } from './extension-cases.ts';

testExtensions('PostgreSQL');
