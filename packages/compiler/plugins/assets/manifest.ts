import { hash } from 'node:crypto';
import { dirname, join, posix, resolve } from 'node:path';
import { DEFAULT_OUTPUT, compareText, isRecord, isWithin, relativePath } from '../../base/index.ts';
import type { Surroundings } from '../../cache/index.ts';
import { isCopy, normalizeOutputPath, scanFile, type Content } from '../../output/index.ts';
import { WEB_ROOT, addressOf } from '../../project/index.ts';
import { PluginFailure } from '../driver/runner.ts';
import type { AssetSettings } from './settings.ts';

/** One asset. Paths are in the output folder. */
export interface Asset {
  /** Without its fingerprint. */
  path: string;
  written: string;
  /** The folder that a short key starts at. */
  folder: string;
  content: Content;
}

/** As faucet makes them: `logo-<MD5>.png`. */
export function fingerprinted(path: string, content: Content): string {
  const digest = isCopy(content) ? scanFile(content.from, 'md5').hash : hash('md5', content);
  return path.replace(/(\.[^./]*)?$/, `-${digest}$&`);
}

/** Maps the names of assets to their addresses. */
export class Manifest {
  readonly referenceDir: string;
  private readonly settings: AssetSettings;
  private readonly options: Record<string, unknown>;
  /** Targets are written as if the output were here, so that `--out` changes no byte. */
  private readonly usualOutput: string;
  private readonly around: Surroundings;
  private readonly byKey = new Map<string, string>();
  /** By the path below `public`, which is how markup names an asset. */
  private readonly byName = new Map<string, string>();

  constructor(settings: AssetSettings, around: Surroundings) {
    const { projectRoot } = around;
    this.settings = settings;
    this.options = isRecord(settings.values['manifest']) ? settings.values['manifest'] : {};
    this.referenceDir = dirname(resolve(projectRoot, settings.config.file));
    this.usualOutput = join(projectRoot, DEFAULT_OUTPUT);
    this.around = around;
  }

  get addresses(): Map<string, string> {
    return new Map([...this.byName, ...this.byKey]);
  }

  get(name: string): string | undefined {
    return this.byKey.get(name) ?? this.byName.get(name);
  }

  /** A manifest of these assets alone. */
  with(assets: Asset[]): Manifest {
    const manifest = new Manifest(this.settings, this.around);
    for (const asset of assets) manifest.add(asset);
    return manifest;
  }

  /** The path in the output folder that an absolute one stands for. */
  outputPath(absolute: string): string | undefined {
    const base = [this.usualOutput, this.around.outDir].find((folder) => isWithin(folder, absolute));
    return base === undefined ? undefined : relativePath(base, absolute);
  }

  targetOf(absolute: string, word: unknown): string {
    const normal = normalizeOutputPath(this.outputPath(absolute) ?? '..');
    if ('path' in normal) return normal.path;
    const [given, usual] = [absolute, this.usualOutput].map((path) => relativePath(this.referenceDir, path));
    const message = `The target ${given} is not a file in the output folder. Write one such as './${usual}/public/${posix.basename(given ?? '')}'.`;
    throw new PluginFailure('invalid-asset', this.settings.placeOf(word), message);
  }

  add({ path, written, folder }: Asset): void {
    const { key, value, baseURI, webRoot } = this.options;
    const fromReference = (inner: string): string => relativePath(this.referenceDir, join(this.usualOutput, inner));
    const root = typeof webRoot === 'string' ? resolve(this.referenceDir, webRoot) : join(this.usualOutput, WEB_ROOT);
    const base = typeof baseURI === 'string' ? baseURI.replace(/\/?$/, '/') : '/';
    const address =
      typeof value === 'function'
        ? String(Reflect.apply(value, undefined, [fromReference(written)]))
        : base + addressOf(relativePath(root, join(this.usualOutput, written)));
    const name =
      typeof key === 'function'
        ? String(Reflect.apply(key, undefined, [fromReference(path), fromReference(folder)]))
        : key === 'short'
          ? posix.relative(folder, path)
          : fromReference(path);
    this.byKey.set(name, address);
    if (path.startsWith(WEB_ROOT)) this.byName.set(path.slice(WEB_ROOT.length), address);
  }

  /** Undefined if it has no target. */
  print(): [path: string, text: string] | undefined {
    const { target } = this.options;
    if (typeof target !== 'string') return undefined;
    const members = [...this.byKey]
      .sort(([a], [b]) => compareText(a, b))
      .map((pair) => pair.map((part) => JSON.stringify(part)).join(':'));
    return [this.targetOf(resolve(this.referenceDir, target), target), `{${members.join()}}\n`];
  }
}
