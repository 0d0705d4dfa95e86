import { join, posix } from 'node:path';
import { attempt, sortedEntries } from '../../compiler/base/index.ts';
import { NEEDS_FILE, type RunNeeds } from '../../compiler/generators/index.ts';
import { listSources, readJsonObject } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import type { AppFolders } from '../app-folders.ts';
import type { OnRead } from './esbuild.ts';

const TEMPLATE_EXTENSIONS = ['.html', '.htm', '.txt', '.md'];

export function readNeeds({ generated }: AppFolders): RunNeeds {
  return { templates: [], plugins: [], hasBundleHooks: false, ...readJsonObject(join(generated, NEEDS_FILE)) };
}

/** The files that could be the template of a mail, from the project's folder. */
export function templateFiles(projectRoot: string): string[] {
  return listSources(projectRoot).folders.flatMap((folder) =>
    (attempt(() => sortedEntries(join(projectRoot, folder))) ?? [])
      .filter(({ name }) => TEMPLATE_EXTENSIONS.includes(posix.extname(name).toLowerCase()))
      .map(({ name }) => posix.join(folder, name)),
  );
}

interface FoundTemplates {
  templates: Record<string, string>;
  problems: { text: string; fix: string }[];
}

export function findTemplates(projectRoot: string, wanted: RunNeeds['templates'], onRead?: OnRead): FoundTemplates {
  const files = wanted.length > 0 ? templateFiles(projectRoot) : [];
  const templates = new Map<string, string>();
  const fixes = new Map<string, string>();
  for (const pattern of wanted) {
    const [start = '', end] = [pattern].flat().map((part) => part.replaceAll('\\', '/'));
    const normal = posix.normalize(start);
    const found = files.filter((file) =>
      end === undefined ? file === normal : file.startsWith(normal) && file.endsWith(end),
    );
    for (const file of end === undefined ? [normal] : found) onRead?.(join(projectRoot, file));
    for (const file of found) {
      const text = peekText(join(projectRoot, file));
      if (text === undefined) fixes.set(`The template ${file} cannot be read as text.`, 'Save it as UTF-8.');
      else templates.set(file, text);
    }
    if (found.length === 0)
      fixes.set(
        `There is no template ${[pattern].flat().join('…')}, so its mail will fail.`,
        `Put it in the project, ending in ${TEMPLATE_EXTENSIONS.join(', ')}.`,
      );
  }
  return { templates: Object.fromEntries(templates), problems: [...fixes].map(([text, fix]) => ({ text, fix })) };
}

/** The templates that the built workflows name, and a warning for each that is not there. */
export function readTemplates(
  folders: AppFolders,
  onRead?: OnRead,
): { templates: Record<string, string>; warnings: string } {
  const { templates, problems } = findTemplates(folders.projectRoot, readNeeds(folders).templates, onRead);
  return { templates, warnings: problems.map(({ text, fix }) => `${text} ${fix}\n`).join('') };
}
