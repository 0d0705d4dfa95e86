import { testPublishing } from './publishing-cases.ts';

testPublishing('pnpm');
