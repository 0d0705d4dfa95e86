import type { File } from '@babel/types';
import type { CssNode } from 'css-tree';
import { isRecord, library } from '../../../compiler/base/index.ts';
import type { Target } from './sources.ts';

export type ModuleType = 'script' | 'style' | 'resource';

/** A source map of version 3. */
export interface SourceMap {
  version: 3;
  sources: (string | null)[];
  sourcesContent?: (string | null)[];
  names: string[];
  mappings: string;
}

/** What the `load` hooks make of a file. */
export interface Loaded {
  type: ModuleType;
  content: string | Blob;
  map: SourceMap | null;
}

/** A module as hooks see it. */
export interface Module extends Loaded {
  id: string;
  source: string;
  asset: { source: string; content: string | Blob | undefined };
  isEntry: boolean;
  importers: Map<string, Module>;
  /** From each request to the source that it stands for. */
  dependencyMap: Map<string, string>;
  /** Parsed when it is first read. */
  readonly ast: File | CssNode | undefined;
}

/** What the bundler needs to know besides. */
export interface Linked {
  module: Module;
  targets: Map<string, Target>;
}

export function readMap(given: unknown): SourceMap | null {
  const map: unknown = typeof given === 'string' && given !== '' ? JSON.parse(given) : given;
  return isRecord(map) && typeof map['mappings'] === 'string' && Array.isArray(map['sources'])
    ? { version: 3, names: [], ...map, sources: map['sources'] as string[], mappings: map['mappings'] }
    : null;
}

/** A step that gives no map is taken to keep the lines as they are. */
export function chainMaps(later: SourceMap | null, earlier: SourceMap | null): SourceMap | null {
  if (!later || !earlier || later.sources.length !== 1) return later ?? earlier;
  return readMap(library('@jridgewell/remapping')([later, earlier], () => null));
}
