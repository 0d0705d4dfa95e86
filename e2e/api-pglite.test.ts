import { testApi } from './api-cases.ts';

testApi('PGlite');
