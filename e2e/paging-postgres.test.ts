import { testPaging } from './paging-cases.ts';

testPaging('PostgreSQL');
