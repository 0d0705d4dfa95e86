import { join, resolve } from 'node:path';
import { CACHE_FOLDER, DEFAULT_DIST, DEFAULT_OUTPUT } from '../../compiler/base/index.ts';
import { runBuild } from '../../compiler/job/index.ts';
import { findWorkspaceRoot, peekProject, type WorkspaceIndex } from '../../compiler/project/index.ts';
import { ENV_FILES, withEnvFiles } from '../../runner/env-files.ts';
import { checkAccess } from './access.ts';
import { checkConfigName, checkTemplates } from './files.ts';
import type { Finding } from './finding.ts';
import { checkLock, checkMajor, checkWritable } from './folders.ts';
import { checkIgnored, envFilesWithSecrets } from './git.ts';
import { withoutSecrets } from './secrets.ts';
import { describeBuild } from './sources.ts';
import { checkVariables } from './variables.ts';

/** Those that `locus dev` and the project's Nx tasks would have. */
export function variablesOf(root: string): NodeJS.ProcessEnv {
  const paths = [root, findWorkspaceRoot(root)].flatMap((folder) => ENV_FILES.map((name) => join(folder, name)));
  return withEnvFiles(paths, { ...process.env });
}

export const isApp = (root: string): boolean => peekProject(root).kind === 'app';

export async function checkProject(root: string, workspace: WorkspaceIndex): Promise<Finding[]> {
  const env = variablesOf(root);
  const report = await runBuild({
    projectRoot: root,
    goal: 'generate',
    cache: 'none',
    cwd: process.cwd(),
    env,
    workspace: findWorkspaceRoot(root) === workspace.root ? workspace : undefined,
    isolate: true,
    onOutput: () => undefined,
  });
  const findings = [...describeBuild(root, report), ...checkConfigName(root)];
  if (isApp(root)) {
    const access = await checkAccess(root);
    const data = env['DATABASE_URL']?.trim() ? [] : [resolve(env['LOCUS_DATA_ROOT'] || root, '.locus/data')];
    findings.push(
      ...access.findings,
      ...checkTemplates(root, report),
      ...checkVariables(env, report, access.usesTokens),
      ...checkWritable([...[DEFAULT_OUTPUT, DEFAULT_DIST, CACHE_FOLDER].map((name) => join(root, name)), ...data]),
      ...data.map(checkLock),
      ...data.flatMap(checkMajor),
      ...checkIgnored(root, [`${DEFAULT_OUTPUT}/`, `${DEFAULT_DIST}/`, '.locus/', ...envFilesWithSecrets(root)]),
    );
  }
  return withoutSecrets(findings, env);
}
