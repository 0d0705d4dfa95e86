import { isBuiltin } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt, isRecord, isWithin, library, realPath, statOf } from '../base/index.ts';
import type { Input, Inputs } from '../cache/index.ts';
import { SCRIPT_EXTENSIONS, ancestors, readJsonObject } from '../project/index.ts';
import { aliasTargets, readImportSettings, type ImportSettings } from './tsconfig.ts';

export type Resolution =
  | { kind: 'builtin' }
  /** Code of the workspace. `packageName` is set when it was reached by that name. */
  | { kind: 'source'; path: string; packageName?: string }
  /** Installed code, which Node loads by itself. */
  | { kind: 'installed'; path: string; packageName: string };

const EXTENSIONS = [...SCRIPT_EXTENSIONS, '.tsx', '.jsx', '.json'];
const NODE_EXTENSIONS = ['.js', '.json', '.node'];

export function isPath(specifier: string): boolean {
  return /^(\.\.?([/\\]|$)|file:)/.test(specifier) || isAbsolute(specifier);
}

export function packageNameOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

export function isInstalled(path: string): boolean {
  return /[/\\]node_modules[/\\]/.test(path);
}

/** What the resolver asks of `Inputs`. */
export type Lookups = Pick<Inputs, 'workspaceRoot' | 'pathOf' | 'packageFolder'> & { note(input: Input): unknown };

/**
 * Resolves the imports of plugin code, and notes each place that it looks in. The bundler and the project graph
 * both use it, so Nx hashes the very files that a build loads.
 */
export class ModuleResolver {
  private readonly inputs: Lookups;
  private readonly rules: 'locus' | 'node';
  /** By the tsconfig's path, with what reading it has looked at. */
  private readonly tsconfigs = new Map<string, { settings: ImportSettings | undefined; read: Input[] }>();

  /** By Node's rules there is no TypeScript and no alias. They tell where Node looks for what it loads by itself. */
  constructor(inputs: Lookups, rules: 'locus' | 'node' = 'locus') {
    this.inputs = inputs;
    this.rules = rules;
  }

  resolve(specifier: string, from: string, asRequire = false): Resolution | undefined {
    if (isBuiltin(specifier)) return { kind: 'builtin' };
    if (specifier.startsWith('#')) return this.resolvePrivate(specifier, from, asRequire);
    if (isPath(specifier)) {
      const direct = specifier.startsWith('file:') ? attempt(() => fileURLToPath(specifier)) : resolve(from, specifier);
      return direct === undefined ? undefined : this.firstSource([direct]);
    }
    const aliased = (settings: ImportSettings | undefined): Resolution | undefined =>
      settings && this.firstSource(aliasTargets(settings, specifier));
    return (
      aliased(this.nearestSettings(from)) ??
      aliased(this.rootSettings()) ??
      this.resolvePackage(specifier, from, asRequire)
    );
  }

  private firstSource(targets: string[]): Resolution | undefined {
    for (const target of targets) {
      const path = this.fileOrFolder(target);
      if (path !== undefined) return { kind: 'source', path };
    }
    return undefined;
  }

  private rootSettings(): ImportSettings | undefined {
    const { workspaceRoot } = this.inputs;
    return (
      this.tsconfig(join(workspaceRoot, 'tsconfig.base.json')) ?? this.tsconfig(join(workspaceRoot, 'tsconfig.json'))
    );
  }

  private nearestSettings(from: string): ImportSettings | undefined {
    if (isInstalled(join(from, '/'))) return undefined;
    for (const folder of ancestors(from).filter((candidate) => isWithin(this.inputs.workspaceRoot, candidate))) {
      const settings = this.tsconfig(join(folder, 'tsconfig.json'));
      if (settings) return settings;
    }
    return undefined;
  }

  /** A file is read once, and noted each time, because the graph and a running plugin note for several readers. */
  private tsconfig(path: string): ImportSettings | undefined {
    if (this.rules === 'node') return undefined;
    const known = this.tsconfigs.get(path);
    for (const input of known?.read ?? []) this.inputs.note(input);
    if (known) return known.settings;
    const read: Input[] = [];
    const note = (input: Input): void => {
      read.push(input);
      this.inputs.note(input);
    };
    const settings = readImportSettings(path, {
      onRead: (file) => note({ kind: 'file', path: this.inputs.pathOf(file) }),
      findInPackage: (specifier, from) => this.tsconfigInPackage(specifier, from, note),
    });
    this.tsconfigs.set(path, { settings, read });
    return settings;
  }

  private tsconfigInPackage(specifier: string, from: string, note: (input: Input) => void): string | undefined {
    const name = packageNameOf(specifier);
    note({ kind: 'package-folder', name, path: this.inputs.pathOf(from) });
    const folder = this.inputs.packageFolder(name, from);
    if (folder === undefined) return undefined;
    const isFile = (file: string): boolean => {
      note({ kind: 'file', path: this.inputs.pathOf(file) });
      return statOf(file)?.isFile() === true;
    };
    const manifest = (isFile(join(folder, 'package.json')) && readJsonObject(join(folder, 'package.json'))) || {};
    const subpath = `.${specifier.slice(name.length)}`;
    const exported = targetsOf(() =>
      library('resolve.exports').exports({ name: '', ...manifest }, subpath, { require: true, conditions: ['types'] }),
    );
    const listed = subpath === '.' ? [manifest['tsconfig']] : [subpath, `${subpath}.json`];
    return [...exported, ...listed, `${subpath}/tsconfig.json`]
      .flatMap((target) => (typeof target === 'string' && target.endsWith('.json') ? join(folder, target) : []))
      .find(isFile);
  }

  private isFile(path: string): boolean {
    if (!isInstalled(path)) this.inputs.note({ kind: 'entry', path: this.inputs.pathOf(path) });
    const isFile = statOf(path)?.isFile() === true;
    // A link may come to point at another file.
    if (isFile && !isInstalled(path)) this.inputs.note({ kind: 'file', path: this.inputs.pathOf(path) });
    return isFile;
  }

  private file(path: string): string | undefined {
    // TypeScript sources import each other by the names that they compile to.
    const sources = [path.replace(/\.([mc]?)js$/, '.$1ts'), path.replace(/\.js$/, '.tsx')];
    const candidates =
      this.rules === 'node'
        ? [path, ...NODE_EXTENSIONS.map((extension) => path + extension)]
        : [path, ...sources, ...EXTENSIONS.map((extension) => path + extension)];
    const found = candidates.find((candidate) => this.isFile(candidate));
    return found && realPath(found);
  }

  private fileOrFolder(path: string): string | undefined {
    return this.file(path) ?? (statOf(path)?.isDirectory() ? this.packageEntry(path, '.', false) : undefined);
  }

  private manifest(folder: string): Record<string, unknown> | undefined {
    return this.isFile(join(folder, 'package.json')) ? readJsonObject(join(folder, 'package.json')) : undefined;
  }

  private conditions(folder: string, asRequire: boolean): { require: boolean; conditions: string[] } {
    return { require: asRequire, conditions: isInstalled(folder) ? [] : (this.rootSettings()?.conditions ?? []) };
  }

  private packageEntry(folder: string, subpath: string, asRequire: boolean): string | undefined {
    const manifest = this.manifest(folder) ?? {};
    const exported = (required: boolean): string[] =>
      targetsOf(() =>
        library('resolve.exports').exports({ name: '', ...manifest }, subpath, this.conditions(folder, required)),
      );
    const listed = manifest['exports']
      ? [...exported(asRequire), ...exported(!asRequire)]
      : subpath === '.'
        ? [manifest['main'], 'index']
        : [subpath, `${subpath}/index`];
    // A project that has not been built is loaded from its source.
    for (const target of [...listed, ...(subpath === '.' ? ['src/index'] : [])]) {
      const path =
        typeof target === 'string'
          ? (this.file(join(folder, target)) ??
            (manifest['exports'] ? undefined : this.file(join(folder, target, 'index'))))
          : undefined;
      if (path !== undefined) return path;
    }
    return undefined;
  }

  private resolvePackage(specifier: string, from: string, asRequire: boolean): Resolution | undefined {
    const packageName = packageNameOf(specifier);
    const folder = this.inputs.packageFolder(packageName, from);
    const path =
      folder === undefined
        ? undefined
        : this.packageEntry(folder, `.${specifier.slice(packageName.length)}`, asRequire);
    if (path === undefined) return undefined;
    if (!isInstalled(path)) return { kind: 'source', path, packageName };
    this.inputs.note({ kind: 'package', name: packageName, path: this.inputs.pathOf(from) });
    return { kind: 'installed', path, packageName };
  }

  private resolvePrivate(specifier: string, from: string, asRequire: boolean): Resolution | undefined {
    const folder = ancestors(from).find((candidate) => this.isFile(join(candidate, 'package.json')));
    const manifest = folder === undefined ? undefined : this.manifest(folder);
    if (folder === undefined || !isRecord(manifest?.['imports'])) return undefined;
    const [target] = targetsOf(() =>
      library('resolve.exports').imports({ name: '', ...manifest }, specifier, this.conditions(folder, asRequire)),
    );
    return target === undefined || target.startsWith('#') ? undefined : this.resolve(target, folder, asRequire);
  }
}

/** The library throws where a package has no entry for the subpath. */
function targetsOf(lookUp: () => string[] | void): string[] {
  try {
    return lookUp() ?? [];
  } catch {
    return [];
  }
}
