import { join } from 'node:path';
import type { ParseError } from 'jsonc-parser';
import manifest from '../../../package.json' with { type: 'json' };
import { OWN_PACKAGE, isRecord, library } from '../../compiler/base/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import { packageManagerAt } from '../../runner/package-manager.ts';
import { broken, ok, shown, warning, type Finding } from './finding.ts';
import { fits, installedVersion } from './versions.ts';

function checkVersion(root: string, installFolder: string): Finding {
  const { add, run } = packageManagerAt(root);
  const [version, range] = [installedVersion('nx', installFolder), manifest.peerDependencies.nx];
  if (version === undefined) return broken('There is an nx.json, but Nx is not installed.', `Run: ${add} -D nx`);
  return fits(version, range)
    ? ok(`Nx ${version}`)
    : broken(`Nx is ${version}, and the plugin needs ${range}.`, `Run: ${run} nx migrate latest`);
}

function checkRegistration(root: string, installFolder: string, text: string): Finding {
  const file = shown(join(root, 'nx.json'));
  const errors: ParseError[] = [];
  const settings: unknown = library('jsonc-parser').parse(text, errors, { allowTrailingComma: true });
  if (errors[0]) {
    const line = text.slice(0, errors[0].offset).split('\n').length;
    return broken(`${file}:${line} is not valid JSON.`, 'Look there for a missing comma, quote or bracket.');
  }
  if (!findPackage(OWN_PACKAGE, installFolder))
    return broken(
      `Nx cannot load ${OWN_PACKAGE}, which is not installed beside ${file}.`,
      `Run there, with its tarball or git address: ${packageManagerAt(root).add} -D ADDRESS`,
    );
  const plugins: unknown[] = isRecord(settings) && Array.isArray(settings['plugins']) ? settings['plugins'] : [];
  // Targets that are written by hand work without it.
  return plugins.some((entry) => (isRecord(entry) ? entry['plugin'] : entry) === OWN_PACKAGE)
    ? ok(`${file} lists the plugin`)
    : warning(
        `${file} does not list ${OWN_PACKAGE} under 'plugins', so no project gets the locus-* targets.`,
        `Run: ${packageManagerAt(root).run} nx g ${OWN_PACKAGE}:init`,
      );
}

export function checkNx(root: string): Finding[] {
  const text = peekText(join(root, 'nx.json'));
  if (text === undefined) return [];
  // A workspace without a package.json has Nx there. The search for a package goes on upwards from it.
  const installFolder = join(root, '.nx/installation');
  return [checkVersion(root, installFolder), checkRegistration(root, installFolder, text)];
}
