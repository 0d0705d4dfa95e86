import { testClientWorkspace } from './client-workspace-cases.ts';

testClientWorkspace('npm', 'references');
