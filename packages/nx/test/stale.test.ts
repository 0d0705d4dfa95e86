import { testStaleness } from './stale-cases.ts';

testStaleness(false);
