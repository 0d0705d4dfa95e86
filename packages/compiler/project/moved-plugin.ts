import { basename, join } from 'node:path';
import { statOf } from '../base/index.ts';
import { peekText } from '../syntax/index.ts';
import { findInWorkspace } from './workspace.ts';

const ENDINGS = ['', '.ts', '.js', '/index.ts', '/index.js', '/package.json'];

/**
 * Where a plugin may be now that a relative path no longer leads to it: at the same place in a project whose folder or
 * whose plugin still has the old folder's name. It serves only an error's message, so what it reads is not recorded.
 */
export function findMovedPlugin(source: string, workspaceRoot: string): string | undefined {
  const steps = source.split('/').filter((step) => !/^\.*$/.test(step));
  const projects = new Set(['project.json', 'package.json'].flatMap((file) => findInWorkspace(workspaceRoot, file)));
  const found = steps.flatMap((oldName, index) =>
    [...projects].flatMap((root) => {
      const path = join(root, ...steps.slice(index + 1));
      const file = ENDINGS.map((ending) => path + ending).find((candidate) => statOf(candidate)?.isFile());
      if (file === undefined) return [];
      const [, pluginName] = /\bname:\s*['"](?:@[^/'"]+\/)?([^'"]+)/.exec(peekText(file) ?? '') ?? [];
      return basename(root) === oldName || pluginName === oldName ? path : [];
    }),
  );
  return new Set(found).size === 1 ? found[0] : undefined;
}
