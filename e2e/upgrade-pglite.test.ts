import { testUpgrade } from './upgrade-cases.ts';

testUpgrade('PGlite');
