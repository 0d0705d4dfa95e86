import { DECLARATION_KINDS } from '../ast/index.ts';
import type { HookKind } from './api.ts';

export const HOOK_KINDS = DECLARATION_KINDS.filter((kind): kind is HookKind => kind !== 'type');
