import { testApi } from './api-cases.ts';

testApi('PostgreSQL');
