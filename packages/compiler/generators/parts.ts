import type { Store, View } from '../ast/index.ts';
import { isAction } from '../check/declaration.ts';
import { pick, type Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import { triggerBinding } from '../check/workflows/workflows.ts';
import type { Model } from '../model/model.ts';
import { describeServerActions, type ActionPart } from './code/server-actions.ts';
import { describeEntity, uploadPaths, type OpenApiEntity } from './data/openapi.ts';
import { printModels } from './data/prisma.ts';
import { printRowType } from './data/rows.ts';
import { tablePrinter } from './data/schema.ts';
import { printEndpoint } from './react/index.ts';
import { perTable } from './reuse.ts';
import { describeNeeds, type StepNeeds } from './workflows/needs.ts';

export interface Part {
  /** The source that it comes from. */
  file: string;
}

export interface NamedPart extends Part {
  name: string;
}

export interface TablePart extends NamedPart {
  schema: string;
  row: string;
  endpoint: string;
  openApi: OpenApiEntity;
}

export interface PagePart extends NamedPart {
  route: string;
  guard: string | undefined;
}

/**
 * What the declarations add to the files for the whole app. It is plain data, in the order of the sources, so that the
 * parts of an earlier build can be linked with new ones.
 */
export interface Parts {
  tables: readonly TablePart[];
  prismaModels: readonly (Part & { text: string })[];
  pages: readonly PagePart[];
  styledComponents: readonly NamedPart[];
  uploads: readonly (NamedPart & { paths: string[] })[];
  workflows: readonly (NamedPart & { isWebhook: boolean; needs: StepNeeds | undefined })[];
  serverActions: readonly ActionPart[];
  computedAssets: readonly Part[];
}

function named({ name, loc }: Pick<View | Store, 'name' | 'loc'>): NamedPart {
  return { file: loc.file, name };
}

function describeTables(model: Model, memory: Memory): Pick<Parts, 'tables' | 'prismaModels'> {
  return memory.once('table parts', [model.tables], () => {
    const printTable = tablePrinter(model);
    return {
      tables: perTable(model, memory, 'part', (table) => ({
        file: table.entity.loc.file,
        name: table.name,
        schema: printTable(table),
        row: printRowType(table),
        endpoint: printEndpoint(table),
        openApi: describeEntity(table),
      })),
      prismaModels: printModels(model, memory),
    };
  });
}

export function describeParts(program: Program, memory: Memory): Parts {
  const { ast, model, routes, declarations } = program;
  return {
    ...describeTables(model, memory),
    pages: memory.list('pages', ast.pages, ({ name, loc, guard }) => ({
      file: loc.file,
      name,
      route: routes.get(name) ?? '',
      guard: guard?.role,
    })),
    styledComponents: pick(memory, 'styled', ast.components, (component) =>
      component.styleOverrides.length > 0 ? named(component) : undefined,
    ),
    uploads: memory.list('upload parts', ast.uploads, (upload) => ({ ...named(upload), paths: uploadPaths(upload) })),
    workflows: pick(memory, 'workflows', declarations, ({ declaration }) =>
      isAction(declaration) || declaration.type !== 'workflow'
        ? undefined
        : {
            file: declaration.loc.file,
            name: declaration.name,
            isWebhook: triggerBinding(declaration) === 'payload',
            needs: describeNeeds(program, declaration),
          },
    ),
    serverActions: describeServerActions(program, memory),
    computedAssets: pick(memory, 'computing', declarations, ({ declaration, computesAssets }) =>
      computesAssets ? { file: declaration.loc.file } : undefined,
    ),
  };
}
