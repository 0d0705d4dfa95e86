import { testLoad } from './load-cases.ts';

testLoad('PostgreSQL');
