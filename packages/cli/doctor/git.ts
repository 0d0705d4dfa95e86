import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { library } from '../../compiler/base/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import { ENV_FILES } from '../../runner/env-files.ts';
import { orElse, shown, warning, type Finding } from './finding.ts';
import { isSecret } from './secrets.ts';

/** Undefined without git, or outside a repository. */
function git(folder: string, args: string[]): string[] | undefined {
  const { status, stdout } = spawnSync('git', args, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  // check-ignore ends with 1 if it ignores none.
  return status === 0 || status === 1 ? stdout.split('\n') : undefined;
}

export function envFilesWithSecrets(folder: string): string[] {
  return ENV_FILES.filter((name) =>
    Object.entries(library('dotenv').parse(peekText(join(folder, name)) ?? '')).some(isSecret),
  );
}

/** Checks that these stay out of git. A folder's name ends in a slash. */
export function checkIgnored(folder: string, paths: string[]): Finding[] {
  const ignored = paths.length > 0 ? git(folder, ['check-ignore', '--no-index', '--', ...paths]) : undefined;
  if (!ignored) return [];
  const files = git(folder, ['-c', 'core.quotePath=false', 'ls-files', '--', ...paths]) ?? [];
  const exposed = paths.filter((path) => !ignored.includes(path));
  const tracked = paths.filter((path) =>
    files.some((file) => (path.endsWith('/') ? file.startsWith(path) : file === path)),
  );
  const findings: Finding[] = [];
  if (exposed.length > 0)
    findings.push(
      warning(
        `Git does not ignore ${exposed.join(', ')}.`,
        `Add a line for each to ${shown(join(folder, '.gitignore'))}.`,
      ),
    );
  if (tracked.length > 0)
    findings.push(
      warning(
        `Git tracks ${tracked.join(', ')}.`,
        `Run: git rm -r --cached ${tracked.map((path) => JSON.stringify(shown(join(folder, path)))).join(' ')}`,
      ),
    );
  return orElse(findings, `Git ignores ${paths.join(', ')}`);
}
