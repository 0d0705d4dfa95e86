import { dirname, join } from 'node:path';
import { startOf, type Loc } from '../../compiler/ast/index.ts';
import { DEFAULT_OUTPUT } from '../../compiler/base/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { WorkspaceIndex, listSources, resolveImport } from '../../compiler/project/index.ts';
import { parseFile, peekText } from '../../compiler/syntax/index.ts';

export interface LibraryImport {
  /** As it is written. */
  name: string;
  /** With the file's path from the importing project. */
  loc: Loc;
  /** The library's folder, absolute. */
  folder: string;
}

/** Finds what each project imports. A file that does not parse, or an import of nothing, is left to the compiler. */
export class ImportScanner {
  private readonly index: WorkspaceIndex;
  private readonly scanned = new Map<string, LibraryImport[]>();

  constructor(workspaceRoot: string) {
    this.index = new WorkspaceIndex(workspaceRoot);
  }

  importsOf(projectRoot: string): LibraryImport[] {
    const imports =
      this.scanned.get(projectRoot) ??
      listSources(projectRoot, join(projectRoot, DEFAULT_OUTPUT)).files.flatMap((file) => this.scan(projectRoot, file));
    this.scanned.set(projectRoot, imports);
    return imports;
  }

  /** The library and all that it brings in. Each is the last of a shortest chain of imports, which starts at the library. */
  chainsFrom(library: string): string[][] {
    const chains = new Map([[library, [library]]]);
    for (const [last, chain] of chains)
      for (const { folder } of this.importsOf(last)) if (!chains.has(folder)) chains.set(folder, [...chain, folder]);
    return [...chains.values()];
  }

  private scan(projectRoot: string, file: string): LibraryImport[] {
    const path = join(projectRoot, file);
    const text = peekText(path);
    if (!text?.includes('import')) return [];
    return parseFile(file, text, new Reporter(startOf(file))).ast.imports.flatMap(({ name, loc }) =>
      resolveImport({ name, fileFolder: dirname(path), projectRoot }, this.index).map((folder) => ({
        name,
        loc,
        folder,
      })),
    );
  }
}
