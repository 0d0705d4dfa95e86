import { randomUUID } from 'node:crypto';
import { SourceMap, createRequire, isBuiltin, type SourceMapPayload } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Loc } from '../../ast/index.ts';
import { importModule, relativePath } from '../../base/index.ts';
import { isAllowed, isInstalled, placesHeader, refusal, type Bundle } from '../../loader/index.ts';
import { beforeLoading, importsOf } from './module-loads.ts';

export type ModuleLoader = () => Promise<unknown>;

/** One line that gives a bundle its `require`. esbuild's helper takes hold of that as the module starts, before it can be provided. */
const HEADER =
  'let $require; const require = (id) => $require(id); export function provide(given) { $require = given; }';

/** Runs bundles, and finds the user's own line in a stack trace. */
export class UserCode {
  private readonly projectRoot: string;
  private readonly allowed: string[] | undefined;
  private readonly bundles = new Map<string, Bundle>();

  constructor(projectRoot: string, allowed: string[] | undefined) {
    this.projectRoot = projectRoot;
    this.allowed = allowed;
  }

  /** `from` is the file that computed imports start at. */
  async evaluate(bundle: Bundle, from: string): Promise<ModuleLoader[]> {
    // A name of its own makes it a new module, whatever was loaded before.
    const name = `locus-bundle-${randomUUID()}`;
    this.bundles.set(name, bundle);
    const text = `${HEADER} ${placesHeader(JSON.stringify(this.projectRoot))}\n${bundle.code}\n//# sourceURL=${name}`;
    for (const specifier of importsOf(bundle.code)) beforeLoading(specifier);
    const module = (await importModule(`data:text/javascript;base64,${Buffer.from(text).toString('base64')}`)) as {
      default: ModuleLoader[];
      provide(require: unknown): void;
    };
    module.provide(this.requireFrom(from));
    return module.default;
  }

  locate(error: unknown): Loc | undefined {
    const stack = error instanceof Error ? (error.stack ?? '') : '';
    const places = Array.from(
      stack.matchAll(/^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/gm),
      ([, name = '', line, column]) => this.place(name, Number(line), Number(column)),
    );
    // The line in the workspace says more than one inside a package that it called.
    return places.find((loc) => loc && !isInstalled(`/${loc.file}`)) ?? places.find((loc) => loc);
  }

  private place(name: string, line: number, column: number): Loc | undefined {
    const bundle = this.bundles.get(name);
    if (!bundle) {
      const path = name.startsWith('file:') ? fileURLToPath(name) : name;
      const isOurs = /[/\\]@locus[/\\]nx[/\\]|[/\\]node_modules[/\\]nx[/\\]/.test(path);
      return isInstalled(path) && !isOurs ? { file: relativePath(this.projectRoot, path), line, column } : undefined;
    }
    const entry = new SourceMap(JSON.parse(bundle.map) as SourceMapPayload).findEntry(line - 2, column - 1);
    const isMapped =
      'originalSource' in entry &&
      entry.generatedLine === line - 2 &&
      !/^<stdin>|^locus-inline:/.test(entry.originalSource);
    return isMapped
      ? {
          file: relativePath(this.projectRoot, resolve(bundle.root, decodeURIComponent(entry.originalSource))),
          line: entry.originalLine + 1,
          column: entry.originalColumn + 1,
        }
      : undefined;
  }

  private requireFrom(file: string): unknown {
    const require = createRequire(file);
    return (specifier: string): unknown => {
      const isPath = /^(\.|[/\\]|[a-z]:[/\\]|file:)/i.test(specifier) && !isBuiltin(specifier);
      if (!isPath && !isAllowed(specifier, this.allowed)) throw new Error(refusal(specifier));
      beforeLoading(specifier);
      return require(specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier);
    };
  }
}
