import { testClientWorkspace } from './client-workspace-cases.ts';

testClientWorkspace('pnpm', 'paths');
