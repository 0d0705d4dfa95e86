import type { Loc } from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { normalizeOutputPath } from '../../output/index.ts';
import { placeIn, type ConfigFile } from '../driver/configuration.ts';
import { PluginFailure } from '../driver/runner.ts';

export const DEFAULT_ROOTS = ['public'];

/** The keys of `assets` that do not name a pipeline. */
export const OWN_KEYS = ['roots', 'manifest', 'fingerprint', 'sourcemaps', 'compact', 'plugins', 'watchDirs'];

/** A configuration's `assets`. */
export interface AssetSettings {
  config: ConfigFile;
  values: Record<string, unknown>;
  /** From the project's folder. */
  roots: string[];
  placeOf(word: unknown): Loc;
}

export interface ExpectedRoot {
  root: string;
  loc: Loc;
}

export interface AssetPlan {
  roots: string[];
  expectedRoots: ExpectedRoot[];
  isConfigured: boolean;
}

/** Roots that should hold files. Not the default, and none of the workspace's, which most projects may lack. */
export function expectedRoots(settings: AssetSettings): ExpectedRoot[] {
  const { roots, config } = settings;
  const own = config.file.startsWith('../') ? [] : roots.filter((root) => !DEFAULT_ROOTS.includes(root));
  return own.map((root) => ({ root, loc: settings.placeOf(root) }));
}

export function readAssetSettings(values: unknown, config: ConfigFile): AssetSettings {
  const placeOf = (word: unknown): Loc => placeIn(config, word);
  function refuse(word: unknown, problem: string): never {
    throw new PluginFailure('invalid-config', placeOf(word), problem);
  }
  if (!isRecord(values)) refuse('assets', "'assets' must look like { roots: ['public'], fingerprint: true }.");
  for (const key of ['fingerprint', 'sourcemaps', 'compact'])
    if (typeof (values[key] ?? false) !== 'boolean') refuse(key, `'assets.${key}' must be true or false.`);
  if (!isRecord(values['manifest'] ?? {}))
    refuse('manifest', "'assets.manifest' must look like { target: './generated/assets.json' }.");
  const roots = [values['roots'] ?? DEFAULT_ROOTS].flat().map((root: unknown) => {
    const normal = typeof root === 'string' ? normalizeOutputPath(root.replace(/\/$/, '')) : undefined;
    return normal && 'path' in normal
      ? normal.path
      : refuse(root, "Each of 'assets.roots' must be a folder inside the project, such as 'public'.");
  });
  return { config, values, roots, placeOf };
}
