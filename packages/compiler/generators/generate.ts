import type { CheckedProgram, PlainKind } from '../check/index.ts';
import type { Graph, Unit } from '../engine/index.ts';
import { lowerCamel } from '../model/index.ts';
import { generateCode } from './code/declarations.ts';
import { printRoutes, printValidation } from './data/api.ts';
import { uploadPaths } from './data/openapi.ts';
import { describeTables } from './data/tables.ts';
import { link, type LinkSettings } from './link.ts';
import type { Parts } from './parts.ts';
import { printEndpoint } from './react/index.ts';
import { printUpload } from './server.ts';
import { GeneratingStages, type Generated, type GeneratedFile, type OnGenerated } from './units.ts';

export interface GeneratedApp {
  /** The files of each unit. A watcher gets the same block again for what has not changed, and need not look into it. */
  blocks: readonly (readonly GeneratedFile[])[];
  /** All files, in the order that plugins see them in. */
  inOrder(): GeneratedFile[];
}

/** Generates each declaration's own files, and links their parts into the files for the whole app. */
export function generate(
  program: CheckedProgram,
  settings: LinkSettings,
  graph: Graph,
  onGenerated: OnGenerated,
): GeneratedApp {
  const { model, code, routes, declarations, designSystem } = program;
  const { memo } = graph;
  const stages = new GeneratingStages(graph, onGenerated);

  const tables = stages.run('tables', model.tableItems, (item) => {
    const table = model.tableOf(item);
    return {
      files: [
        [`routes/${lowerCamel(table.name)}.ts`, printRoutes(table)],
        [`validation/${table.name}.ts`, printValidation(table)],
      ],
      part: printEndpoint(table),
    };
  });
  const uploads = stages.run('uploads', declarations.upload, ({ name, node }) => ({
    files: [[`uploads/${name}.ts`, printUpload(node)]],
    part: { name, paths: uploadPaths(node) },
  }));
  const withCode = stages.run('code', code.units, (_, position) =>
    generateCode(code.settledAt(position), code.isServed),
  );

  const parts: Parts = {
    ...describeTables(model, graph),
    endpoints: memo.pick('endpoints', tables, ({ value }) => value.part),
    pages: memo.select('pages', declarations.page, ({ name, heading }) => ({
      name,
      route: routes.get(name) ?? '',
      guard: heading.guard,
    })),
    styledComponents: memo.pick('styled', withCode, ({ value }) => value.part?.styled),
    uploads: memo.pick('uploads', uploads, ({ value }) => value.part),
    workflows: memo.pick('workflows', withCode, ({ value }) => value.part?.workflow),
    serverActions: memo.pick('server actions', withCode, ({ value }) => value.part?.serverActions),
    computesAssets: memo.pick('computing', withCode, ({ value }) => value.part?.computesAssets).length > 0,
    designSystem,
  };
  const linked = stages.run('app', link(parts, settings, memo), (file) => ({ files: [[file.path, file.print()]] }));

  const blocksOf = (topic: string, units: readonly Unit<Generated<unknown>>[]): readonly GeneratedFile[][] =>
    memo.map(`${topic} files`, units, ({ value }) => value.files);
  const withoutCode: Record<PlainKind, readonly Unit<Generated<unknown>>[]> = {
    entity: tables,
    type: [],
    upload: uploads,
  };
  const others = blocksOf('app', linked).concat(
    ...Object.entries(withoutCode).map(([kind, units]) => blocksOf(kind, units)),
  );
  const codeFiles = (hasCalls: boolean): GeneratedFile[] =>
    withCode.flatMap(({ value }) => ((value.part?.hasCalls ?? false) === hasCalls ? value.files : []));
  return {
    blocks: others.concat(blocksOf('code', withCode)),
    // A plugin may write this order down, so it stays as released.
    inOrder: () => [...others.flat(), ...codeFiles(false), ...codeFiles(true)],
  };
}
