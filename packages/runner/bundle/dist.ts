import { join } from 'node:path';
import { describeCause, isWithin, library, relativePath, statOf } from '../../compiler/base/index.ts';
import { counted } from '../../compiler/job/index.ts';
import { readManifest, scanFile, type Content, type FileCopy } from '../../compiler/output/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import type { BundleFacts } from '../../runtime/host/production.ts';
import { MIGRATIONS_FOLDER, PUBLIC_FOLDER, checkIsApp, checkIsBuilt } from '../app-folders.ts';
import { SetupError } from '../errors.ts';
import { requireAppPackages } from '../installed.ts';
import { RUNTIME_FOLDER } from '../packages.ts';
import { writeFolder } from '../write-folder.ts';
import { BrowserBundler, type BundleRequest } from './browser-bundler.ts';
import type { OnRead } from './esbuild.ts';
import { readTemplates } from './needs.ts';
import { bundleForNode, codeSource } from './server.ts';

export interface DistRequest extends BundleRequest {
  /** Hears of each file that the server's code and the templates are made from. */
  onRead?: OnRead;
  /** Can still refuse the bundle, by throwing. */
  beforeWriting?: () => Promise<void>;
}

/** PGlite looks for these beside its code. */
const EMBEDDED_FILES = ['pglite.wasm', 'pglite.data', 'initdb.wasm'];

function copyOf(path: string): FileCopy {
  try {
    return scanFile(path);
  } catch (error) {
    throw new SetupError(`${path} cannot be read: ${describeCause(error)}.`);
  }
}

function copyInto(outputs: Map<string, Content>, prefix: string, folder: string, patterns: string[]): void {
  const files = statOf(folder) ? library('tinyglobby').globSync(patterns, { cwd: folder }).sort() : [];
  for (const file of files) outputs.set(prefix + file, copyOf(join(folder, file)));
}

async function makeDist(
  folders: DistRequest,
  dist: string,
): Promise<{ outputs: Map<string, Content>; native: string[]; warnings: string }> {
  const { projectRoot, onRead } = folders;
  const { files, said, ...browser } = await new BrowserBundler('production').bundle(folders);
  const isMap = (file: string): boolean => file.endsWith('.map');
  const { templates, warnings } = readTemplates(folders, onRead);
  const toProject = relativePath(dist, projectRoot);
  const facts: BundleFacts = {
    ...browser,
    templates,
    files: [...files.keys()].filter((file) => !isMap(file)),
    toProject,
  };
  const entry = [
    await codeSource(folders, onRead),
    `import { runProduction } from ${JSON.stringify(join(RUNTIME_FOLDER, 'host/production.js'))};`,
    `void runProduction(code, ${JSON.stringify(facts)}, import.meta.dirname);`,
  ];
  const { code, native } = await bundleForNode(projectRoot, entry.join('\n'), {
    mode: 'production',
    toProject,
    onRead,
  });
  const dependencies =
    native.size > 0 ? Object.fromEntries([...native].sort(([a], [b]) => (a < b ? -1 : 1))) : undefined;
  const outputs = new Map<string, Content>([
    ['server.js', code],
    ['package.json', `${JSON.stringify({ private: true, type: 'module', dependencies }, undefined, 2)}\n`],
    // Maps show the source, so they are kept apart from what is served.
    ...[...files].map(([file, bytes]): [string, Content] => [`${isMap(file) ? 'maps' : 'browser'}/${file}`, bytes]),
  ]);
  // The manifest lists just what the build made, whatever else is in its folder.
  for (const path of readManifest(folders.generated)?.filter((file) => file.startsWith(`${PUBLIC_FOLDER}/`)) ?? [])
    outputs.set(path, copyOf(join(folders.generated, path)));
  copyInto(outputs, `${MIGRATIONS_FOLDER}/`, join(projectRoot, MIGRATIONS_FOLDER), ['*.sql']);
  const pglite = join(findPackage('@electric-sql/pglite', RUNTIME_FOLDER) ?? '', 'dist');
  copyInto(outputs, '', pglite, EMBEDDED_FILES);
  copyInto(outputs, 'extensions/', pglite, ['*.tar.gz']);
  return { outputs, native: Object.keys(dependencies ?? {}), warnings: said + warnings };
}

/** Writes the folder that runs in production, and says what was done. Paths in that are from `cwd`. */
export async function writeDist(folders: DistRequest, dist: string): Promise<string> {
  const { projectRoot, generated, cwd } = folders;
  checkIsApp(projectRoot);
  checkIsBuilt(folders);
  requireAppPackages();
  const read = [
    generated,
    join(projectRoot, PUBLIC_FOLDER),
    join(projectRoot, MIGRATIONS_FOLDER),
    join(projectRoot, '.locus'),
  ];
  const overlap = read.find((folder) => isWithin(dist, folder) || isWithin(folder, dist));
  if (overlap !== undefined)
    throw new SetupError(`The bundle's folder ${dist} overlaps ${overlap}. Give it a folder of its own.`);

  const { outputs, native, warnings } = await makeDist(folders, dist);
  await folders.beforeWriting?.();
  await writeFolder(dist, outputs, { otherwise: 'choose another folder' });
  const shown = relativePath(cwd, dist) || '.';
  const project = relativePath(cwd, folders.projectRoot);
  const hasMigrations = [...outputs.keys()].some((path) => path.startsWith(`${MIGRATIONS_FOLDER}/`));
  return [
    `Bundled ${counted(outputs.size, 'file')} into ${shown}. Start it with: node ${shown}/server.js\n`,
    warnings,
    hasMigrations
      ? ''
      : `There are no migrations, and production makes tables only from those. To write one: locus db migrate${project && ` --src ${project}`}\n`,
    native.length > 0
      ? `Compiled code cannot be bundled. For ${native.join(', ')}, run 'npm install' where the bundle is deployed.\n`
      : '',
  ].join('');
}
