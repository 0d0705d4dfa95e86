import type { Command } from '../command.ts';

export const lsp: Command = { name: 'lsp', args: [], summary: 'Run the language server.', flags: {}, run: () => 1 };
