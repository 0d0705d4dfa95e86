import { join } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { digest } from '../../compiler/base/index.ts';
import { packageClosure, probeFile, probeGlob } from '../../compiler/cache/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import { MIGRATIONS_FOLDER, adapterOf } from '../app-folders.ts';
import { isSetupError } from '../errors.ts';
import { APP_PACKAGES, RUNTIME_FOLDER } from '../packages.ts';
import { templateFiles } from './needs.ts';
import { adapterSource, bundleForNode } from './server.ts';

function packageVersions(): string[] {
  const names = Object.keys({ ...manifest.dependencies, ...APP_PACKAGES }).filter((name) => !name.startsWith('@nx/'));
  const folders = names.flatMap((name) => findPackage(name, RUNTIME_FOLDER) ?? []);
  const portable = folders
    .flatMap((folder) => [...packageClosure(folder).values()])
    .filter(({ os, cpu }) => !os && !cpu);
  return [...new Set(portable.map(({ name, version }) => JSON.stringify([name, version])))].sort();
}

/** Bundling it is the one sure way to take in all that it imports, and each setting that shapes the result. */
async function adapterCode(projectRoot: string): Promise<string> {
  if (adapterOf(projectRoot) === undefined) return '';
  try {
    const { code, native } = await bundleForNode(projectRoot, `${adapterSource(projectRoot)}\nexport { adapter };`, {
      mode: 'production',
      toProject: '..',
    });
    return JSON.stringify([code, [...native].map(String).sort()]);
  } catch (error) {
    // The task will then run, and say what is wrong.
    if (isSetupError(error)) return error.message;
    throw error;
  }
}

/** Covers all that a bundle is made of, besides the compiler, the plugins and the build's output. */
export async function bundleKey(projectRoot: string): Promise<string> {
  const migrations = probeGlob('**', join(projectRoot, MIGRATIONS_FOLDER));
  const templates = templateFiles(projectRoot).map((file) => [file, probeFile(join(projectRoot, file))]);
  return digest(JSON.stringify([migrations, templates, packageVersions(), await adapterCode(projectRoot)]));
}
