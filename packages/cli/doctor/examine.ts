import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_FILE, realPath, statOf } from '../../compiler/base/index.ts';
import { WorkspaceIndex, findInWorkspace, findWorkspaceRoot, listSources } from '../../compiler/project/index.ts';
import { checkConfigName } from './files.ts';
import { broken, note, shown, warning, type Finding } from './finding.ts';
import { checkIgnored, envFilesWithSecrets } from './git.ts';
import { checkAppPackages, checkOwnCopy, checkTools } from './installation.ts';
import { checkNx } from './nx-setup.ts';
import { checkProject, isApp, variablesOf } from './project.ts';

export interface Examination {
  ok: boolean;
  setup: Finding[];
  projects: { folder: string; findings: Finding[] }[];
}

const isBroken = ({ level }: Finding): boolean => level === 'error';

/** The project in the folder and all below it. A folder with only sources is one too, as it is for a build. */
function findProjects(folder: string): string[] {
  const found = findInWorkspace(folder, PROJECT_FILE);
  return found.length === 0 && listSources(folder).files.length > 0 ? [folder] : found;
}

function checkFolder(folder: string, projects: string[]): Finding[] {
  if (!statOf(folder)?.isDirectory())
    return [broken(`${shown(folder)} is not a folder.`, 'Give --src the folder of a project or a workspace.')];
  if (projects.length > 0) return [];
  return [note('There is no project here.', "Start one with 'locus new NAME', or give its folder with --src.")];
}

function checkSharedDatabases(apps: string[]): Finding[] {
  const byDatabase = new Map<string, string[]>();
  for (const root of apps) {
    const { DATABASE_URL: url, LOCUS_DATA_ROOT: dataRoot } = variablesOf(root);
    const database = url?.trim() || dataRoot || root;
    byDatabase.set(database, [...(byDatabase.get(database) ?? []), shown(root)]);
  }
  return [...byDatabase.values()]
    .filter((sharing) => sharing.length > 1)
    .map((sharing) =>
      warning(
        `These apps would share one database: ${sharing.join(', ')}.`,
        'Set DATABASE_URL or LOCUS_DATA_ROOT for each in its own .env.local, and not for the whole workspace.',
      ),
    );
}

function checkWorkspace(root: string, projects: string[]): Finding[] {
  const apps = projects.filter(isApp);
  const installed = ['node_modules/', '.nx/cache/'].filter((path) => existsSync(join(root, path)));
  return [
    ...(apps.length > 0 ? checkAppPackages() : []),
    ...checkNx(root),
    ...(projects.includes(root) ? [] : checkConfigName(root)),
    ...checkIgnored(root, [...installed, ...(apps.includes(root) ? [] : envFilesWithSecrets(root))]),
    ...checkSharedDatabases(apps),
  ];
}

export async function examine(given: string): Promise<Examination> {
  const folder = realPath(given);
  const setup = [...checkOwnCopy(folder), ...(await checkTools())];
  // Any further check would stand on what is broken, and fail for that reason.
  if (setup.some(isBroken)) return { ok: false, setup, projects: [] };
  const roots = findProjects(folder);
  const workspace = new WorkspaceIndex(findWorkspaceRoot(folder));
  setup.push(...checkWorkspace(workspace.root, roots), ...checkFolder(folder, roots));
  const projects: Examination['projects'] = [];
  for (const root of roots) projects.push({ folder: shown(root), findings: await checkProject(root, workspace) });
  return { ok: ![setup, ...projects.map(({ findings }) => findings)].flat().some(isBroken), setup, projects };
}
