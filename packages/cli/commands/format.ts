import type { Command } from '../command.ts';

export const format: Command = { name: 'format', args: [], summary: 'Format the sources.', flags: {}, run: () => 1 };
