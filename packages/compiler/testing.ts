// `@locus/nx/testing`: for the tests of plugins.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { UnifiedAst } from './ast/index.ts';
import { isWithin, realPath, relativePath } from './base/index.ts';
import { runBuild } from './job/index.ts';
import type { Diagnostic } from './diagnostics/index.ts';
import { inMemory } from './output/index.ts';
import type { Artifacts, Plugin, PluginEntry } from './plugins/index.ts';

export interface CompileOptions {
  /** The project's files by path: sources, and anything that a plugin reads. */
  files: Record<string, string | Uint8Array>;
  /** As in a configuration. A path starts at the working directory. */
  plugins?: (Plugin | PluginEntry)[];
  /** Laid over the process's variables, for `ctx.env`. */
  env?: Record<string, string | undefined>;
}

export interface CompileResult {
  ok: boolean;
  /** Each `filePath` is as it stands in `files`. */
  diagnostics: Diagnostic[];
  errors: Diagnostic[];
  warnings: Diagnostic[];
  /** Empty if the build failed. */
  artifacts: Artifacts;
  /** The program as generators saw it. Undefined if the build failed before that. */
  ast: UnifiedAst | undefined;
}

/** Runs a real build of the files, in a temporary folder that is gone when it returns. */
export async function compile({ files, plugins = [], env }: CompileOptions): Promise<CompileResult> {
  const root = realPath(mkdtempSync(join(tmpdir(), 'locus-test-')));
  try {
    for (const [name, content] of Object.entries(files)) {
      const path = resolve(root, name);
      if (!isWithin(root, path))
        throw new TypeError(`The file '${name}' is outside the project. Give a relative path without '..'.`);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    }
    let ast: UnifiedAst | undefined;
    const witness: Plugin = {
      name: '@locus/nx/testing',
      setup: (ctx) => ctx.registerGenerator('ast', (unified) => void (ast = unified)),
    };
    const request = {
      projectRoot: root,
      cwd: process.cwd(),
      env: { ...process.env, ...env },
      plugins: [...plugins, witness],
    };
    const report = await runBuild({ ...request, goal: 'generate', cache: 'none' });
    const shorten = <Place extends { filePath: string }>(place: Place): Place => ({
      ...place,
      filePath: place.filePath.startsWith(root) ? relativePath(root, place.filePath) : place.filePath,
    });
    const diagnostics = report.diagnostics.map((diagnostic) => ({
      ...shorten(diagnostic),
      ...(diagnostic.related && { related: diagnostic.related.map(shorten) }),
    }));
    const withSeverity = (wanted: string): Diagnostic[] => diagnostics.filter(({ severity }) => severity === wanted);
    return {
      ok: report.ok,
      diagnostics,
      errors: withSeverity('error'),
      warnings: withSeverity('warning'),
      artifacts: Object.fromEntries([...report.outputs].map(([path, content]) => [path, inMemory(content)])),
      ast,
    };
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
