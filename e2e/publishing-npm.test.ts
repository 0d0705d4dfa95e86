import { testPublishing } from './publishing-cases.ts';

testPublishing('npm');
