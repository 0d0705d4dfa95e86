import { addressOf } from '../assets/manifest.ts';
import type { Store, View, Workflow } from '../ast/index.ts';
import { isAction, type Checked } from '../check/declaration.ts';
import { pick, type Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import type { AppSettings } from '../config/project-config.ts';
import { lowerCamel } from '../model/names.ts';
import { PRELUDE } from './code/module.ts';
import { printRoutes, printValidation } from './data/api.ts';
import { printOpenApi } from './data/openapi.ts';
import { printPrisma } from './data/prisma.ts';
import { printRows } from './data/rows.ts';
import { printSchema } from './data/schema.ts';
import { literal } from './escape.ts';
import { bracketed, sourceFile, type OutputFile, type Outputs } from './layout.ts';
import { generateBrowserApp } from './react/index.ts';
import { generateStore } from './react/state.ts';
import { generateView } from './react/views.ts';
import { namesOf, pageFacts, perTable, tableRevisions } from './reuse.ts';
import { TOKEN_HELPERS, printServer, printServerActions, printUpload } from './server.ts';
import { generateWorkflow } from './workflows/code.ts';
import { NEEDS_FILE, printRunNeeds, type PluginFacts } from './workflows/needs.ts';

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    noEmit: true,
    target: 'es2022',
    module: 'preserve',
    moduleResolution: 'bundler',
    jsx: 'react-jsx',
    types: [],
    skipLibCheck: true,
  },
};

/** For names that are computed. An address that follows from its name is left out. */
function printAssets({ assets }: Program): string {
  const moved = [...(assets ?? [])].filter(([name, address]) => address !== `/${addressOf(name)}`);
  return sourceFile(
    [],
    [
      `export default new Map<string, string>(${bracketed(
        '[',
        moved.map((pair) => `${literal(pair)},`),
        ']',
      )});`,
    ],
  );
}

function generateDeclaration(program: Program, declaration: View | Store | Workflow): OutputFile[] {
  if (declaration.type === 'workflow') return generateWorkflow(program, declaration);
  return declaration.type === 'store' ? generateStore(program, declaration) : generateView(program, declaration);
}

function generateDeclarations(program: Program, memory: Memory): Outputs {
  const filesOf = ({ declaration }: Checked): OutputFile[] =>
    isAction(declaration)
      ? []
      : memory.generated(declaration, declaration, () => generateDeclaration(program, declaration));
  const { declarations } = program;
  // Only one with calls can change without being checked again.
  const calling = pick(memory, 'with calls', declarations, (checked) =>
    checked.callers.length > 0 ? checked : undefined,
  );
  const others = pick(memory, 'files', declarations, (checked) =>
    checked.callers.length > 0 ? undefined : filesOf(checked),
  );
  return others.concat(calling.map(filesOf));
}

function generateShared(program: Program, app: AppSettings, plugins: PluginFacts, memory: Memory): OutputFile[] {
  const { ast, model } = program;
  const served = [
    JSON.stringify(app),
    pageFacts(program, memory),
    namesOf(ast.database.entities, memory, 'entity names'),
    namesOf(ast.uploads, memory, 'upload names'),
    namesOf(ast.workflows, memory, 'workflow names'),
  ];
  const files: OutputFile[] = [
    ['openapi.json', printOpenApi(program, app.name, memory)],
    ['server.ts', memory.once('server', served, () => printServer(program, app))],
    ['prelude.ts', PRELUDE],
    ['tsconfig.json', `${JSON.stringify(TSCONFIG, undefined, 2)}\n`],
    ...memory.once('database', [tableRevisions(model, memory)], (): OutputFile[] => [
      ['database/schema.ts', printSchema(model, memory)],
      ['database/rows.ts', printRows(model, memory)],
      ['prisma/schema.prisma', printPrisma(model, memory)],
    ]),
  ];
  const needs = printRunNeeds(program, plugins, memory);
  if (needs !== undefined) files.push([NEEDS_FILE, needs]);
  if (program.serverActions.size > 0) files.push(['actions.ts', printServerActions(program, memory)]);
  if (app.auth) files.push(['auth/authUtils.ts', TOKEN_HELPERS]);
  if (program.computesAssets) files.push(['assets.ts', printAssets(program)]);
  return files;
}

export function generate(program: Program, app: AppSettings, plugins: PluginFacts, memory: Memory): Outputs {
  const { ast, model } = program;
  return [generateShared(program, app, plugins, memory), generateBrowserApp(program, app.name, memory)].concat(
    perTable(model, memory, 'api', (table): OutputFile[] => [
      [`routes/${lowerCamel(table.name)}.ts`, printRoutes(table)],
      [`validation/${table.name}.ts`, printValidation(table)],
    ]),
    memory.list('uploads', ast.uploads, (upload): OutputFile[] => [[`uploads/${upload.name}.ts`, printUpload(upload)]]),
    generateDeclarations(program, memory),
  );
}
