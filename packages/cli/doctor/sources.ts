import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { PROJECT_FILE } from '../../compiler/base/index.ts';
import { counted, type BuildReport } from '../../compiler/job/index.ts';
import { broken, ok, shown, warning, type Finding } from './finding.ts';

const MOST_SHOWN = 3;

/** What a build said of Locus.toml, the plugins and the sources. There are no code frames, which might show a secret. */
export function describeBuild(root: string, { ok: builds, diagnostics, sourceCount, plugins }: BuildReport): Finding[] {
  const command = `locus build --dry-run${shown(root) === '.' ? '' : ` --src ${shown(root)}`}`;
  const worst = diagnostics.filter(({ severity }) => builds || severity === 'error');
  const findings = worst.slice(0, MOST_SHOWN).map(({ filePath, line, column, message }): Finding => {
    const place = `${isAbsolute(filePath) ? shown(filePath) : filePath}:${line}:${column}`;
    return { level: builds ? 'warning' : 'error', text: `${place}: ${message}` };
  });
  if (worst.length > MOST_SHOWN)
    findings.push((builds ? warning : broken)(`And ${worst.length - MOST_SHOWN} more.`, `To see all, run: ${command}`));
  if (!existsSync(join(root, PROJECT_FILE)))
    findings.push(
      warning(
        `There is no ${PROJECT_FILE}, so Nx does not see this project.`,
        'Add one with the lines [app] and name = "NAME".',
      ),
    );
  if (builds && sourceCount === 0)
    findings.push(warning('It has no .locus file.', "Add one, or run 'locus scaffold' to list the presets."));
  else if (builds)
    findings.unshift(ok(`It builds, from ${counted(sourceCount, 'file')} and ${counted(plugins.length, 'plugin')}`));
  return findings;
}
