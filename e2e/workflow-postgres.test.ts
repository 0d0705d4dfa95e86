import { testWorkflows } from './workflow-cases.ts';

testWorkflows('PostgreSQL');
