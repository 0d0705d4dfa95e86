import { isUtf8 } from 'node:buffer';
import { isAbsolute, join, posix, resolve } from 'node:path';
import { OWN_PACKAGE, attempt, digest, isWithin, relativePath } from '../../../compiler/base/index.ts';
import type { Inputs } from '../../../compiler/cache/index.ts';
import { ModuleResolver, packageNameOf } from '../../../compiler/loader/index.ts';
import { APP_PACKAGES } from '../../packages.ts';

export const VIRTUAL = 'virtual:';

/** A module that hooks see, code that is left to esbuild, or an import that stays in the bundle. */
export type Target = { source: string } | { installed: string } | { external: string };

export function splitQuery(source: string): [path: string, query: string] {
  const at = source.indexOf('?');
  return at < 0 ? [source, ''] : [source.slice(0, at), source.slice(at)];
}

/** Hooks name a file by its source: its path from the project's folder, after a slash. */
export class Sources {
  readonly inputs: Inputs;
  /** By their path in the bundle. */
  readonly resources = new Map<string, Uint8Array>();
  /** What plugins have put in the place of files. */
  private readonly added: Map<string, string | Blob>;
  /** The extensions that plugins have given a type. An import may leave them out. */
  private readonly extensions: ReadonlyMap<string, unknown>;
  private readonly resolver: ModuleResolver;

  constructor(inputs: Inputs, added: Map<string, string | Blob>, extensions: ReadonlyMap<string, unknown>) {
    this.inputs = inputs;
    this.added = added;
    this.extensions = extensions;
    this.resolver = new ModuleResolver(inputs);
  }

  sourceOf(path: string): string {
    return `/${relativePath(this.inputs.projectRoot, path)}`;
  }

  /** A virtual module has its place in the project's folder. */
  pathOf(source: string): string {
    const [path] = splitQuery(source.startsWith(VIRTUAL) ? source.slice(VIRTUAL.length) : source);
    return join(this.inputs.projectRoot, path);
  }

  isGenerated(source: string): boolean {
    return !source.startsWith(VIRTUAL) && isWithin(this.inputs.around.outDir, this.pathOf(source));
  }

  /** `folder` is a source too. Undefined if a path leads to no file. */
  find(request: string, folder: string): Target | undefined {
    if (request.startsWith(VIRTUAL)) return { source: request };
    if (/^([a-z][a-z\d+.-]+:|\/\/)/i.test(request)) return { external: request };
    const [written, query] = splitQuery(request);
    const name = packageNameOf(written);
    if (name === OWN_PACKAGE || name in APP_PACKAGES) return { installed: request };
    const isPath = /^\.\.?\//.test(written) || isAbsolute(written);
    const from = this.pathOf(folder);
    const path =
      written.startsWith('/') && !isWithin(this.inputs.workspaceRoot, written)
        ? this.pathOf(written)
        : resolve(from, written);
    if (isPath && this.added.has(this.sourceOf(path))) return { source: this.sourceOf(path) + query };
    let found = this.resolver.resolve(isPath ? path : written, from);
    for (const extension of isPath ? this.extensions.keys() : [])
      found ??= this.resolver.resolve(path + extension, from);
    if (found?.kind === 'source') return { source: this.sourceOf(found.path) + query };
    return found ? { installed: request } : isPath ? undefined : { external: request };
  }

  add(source: string, content: string | Blob): void {
    this.added.set(source.startsWith(VIRTUAL) ? source : posix.join('/', source), content);
  }

  /** Text, unless it is binary. Undefined if there is no such file. */
  read(source: string): string | Blob | undefined {
    const added = this.added.get(source) ?? this.added.get(splitQuery(source)[0]);
    if (added !== undefined || source.startsWith(VIRTUAL)) return added;
    const bytes = this.bytes(source);
    return bytes && (isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : new Blob([new Uint8Array(bytes)]));
  }

  bytes(source: string): Buffer | undefined {
    return attempt(() => this.inputs.file(this.inputs.pathOf(this.pathOf(source))).bytes);
  }

  /** Puts a file in the bundle, and gives its address. */
  emit(source: string, bytes: Uint8Array): string {
    const path = `resources/${digest(bytes).replace(/\W/g, '').slice(0, 16)}${posix.extname(splitQuery(source)[0])}`;
    this.resources.set(path, bytes);
    return `/_locus/${path}`;
  }
}
